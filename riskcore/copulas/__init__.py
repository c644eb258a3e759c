"""Copulas: how assets move together, apart from how each moves alone. The lower tail is the joint crash."""
