"""What the shell offers for values. Each list comes from the installed plugins."""

import sunvane


def examples() -> list[str]:
    return list(sunvane.installed_plugins().examples)


def methods() -> list[str]:
    return list(sunvane.installed_plugins().models.get("search", ()))


def plugins() -> list[str]:
    return [plugin.distribution for plugin in sunvane.installed_plugins().plugins]
