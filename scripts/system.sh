# System packages for the other scripts, which source this file.

needed=()

# need CHECK PACKAGE...: note the Debian packages unless CHECK, a program's name or a function
# that must succeed, shows that they are there.
need() {
    local check=$1
    shift
    if [[ $(type -t "$check") == function ]]; then
        "$check" >/dev/null 2>&1 || needed+=("$@")
    else
        command -v "$check" >/dev/null || needed+=("$@")
    fi
}

# Install what was noted if we are root and have apt. Otherwise say what to install, and fail.
install_needed() {
    if ((${#needed[@]} == 0)); then
        return 0
    fi
    if ((EUID != 0)) || ! command -v apt-get >/dev/null; then
        echo "Some system packages are missing. On Debian or Ubuntu:" >&2
        echo "    sudo apt-get install ${needed[*]}" >&2
        return 1
    fi
    echo "Installing system packages: ${needed[*]}" >&2
    apt-get update -qq </dev/null || true # one unreachable source need not stop the install
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
        "${needed[@]}" </dev/null >/dev/null
}
