# colcon runs this file directly; pip runs it through setup.py, for the messages.
cmake_minimum_required(VERSION 3.22)
project(cltl_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(rosidl_default_generators REQUIRED)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces)

# ROS from PyPI exports include folders that exist only where its wheels were built.
get_directory_property(bindings IMPORTED_TARGETS)
list(FILTER bindings INCLUDE REGEX "__rosidl_generator_py$")
foreach(binding IN LISTS bindings)
  get_target_property(exported ${binding} INTERFACE_INCLUDE_DIRECTORIES)
  set(present "")
  foreach(folder IN LISTS exported)
    if(EXISTS "${folder}")
      list(APPEND present "${folder}")
    endif()
  endforeach()
  set_target_properties(${binding} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${present}")
endforeach()

# The generators already install a Python package of this name, and ament refuses a second.
# Our modules are laid over it, leaving out what an editable pip install generated in the tree.
install(DIRECTORY cltl_ros/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
  REGEX "/(__pycache__|msg|srv)$|\\.so$" EXCLUDE)

# --symlink-install links to the configured file, so the template itself is executable.
function(install_program name module destination)
  configure_file(cmake/program.py.in "programs/${name}" @ONLY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/programs/${name}" DESTINATION "${destination}")
endfunction()

install_program(cltl cltl_ros.cli.main bin)
foreach(node executor monitor planner simulator visualizer)
  install_program(${node} cltl_ros.nodes.${node} "lib/${PROJECT_NAME}")
endforeach()

install(DIRECTORY config launch DESTINATION "share/${PROJECT_NAME}" PATTERN __pycache__ EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
