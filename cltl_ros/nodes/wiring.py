"""Finding out from the ROS graph why a topic carries nothing. ROS itself stays silent."""

from __future__ import annotations

from typing import Any

from rclpy.node import Node


def command_objection(node: Node, publisher: Any) -> str:
    """Say why no robot would receive what this publisher sends; empty if one would."""
    topic, sent = publisher.topic_name, publisher.msg_type.__name__
    taken = _type_names(node.get_subscriptions_info_by_topic(topic))
    if other := taken - {sent}:
        advice = f"set enable_stamped_cmd_vel to {'true' if sent == 'Twist' else 'false'}"
        return f"it sends {sent} on {topic}, but the robot takes {min(other)}; {advice}"
    return "" if publisher.get_subscription_count() else f"nothing subscribes to {topic}"


def pose_objection(node: Node, subscription: Any) -> str:
    """Say why this subscription would receive nothing; empty if it should."""
    topic, wanted = subscription.topic_name, subscription.msg_type.__name__
    offered = _type_names(node.get_publishers_info_by_topic(topic))
    if not offered:
        return f"no pose yet: nothing publishes {topic}"
    if wanted not in offered:
        return f"it reads {wanted} on {topic}, but gets {min(offered)}; set pose_source"
    return ""


def _type_names(endpoints: list[Any]) -> set[str]:
    return {endpoint.topic_type.rpartition("/")[2] for endpoint in endpoints}
