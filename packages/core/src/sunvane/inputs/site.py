"""Where the system stands."""

from sunvane.errors import InputError
from sunvane.inputs.zones import Zone, standard_offset_h, zone_label
from sunvane.notices import Notices
from sunvane.parameters import Parameters, parameter

_FAR_DEGREES = 1.0


class Site(Parameters):
    """The place. Each key is optional where the weather file states it."""

    latitude: float | None = parameter(
        "Latitude", "°", "Place", "Degrees north; south is negative.", None, basic=True, ge=-90, le=90
    )
    longitude: float | None = parameter(
        "Longitude", "°", "Place", "Degrees east; west is negative.", None, basic=True, ge=-180, le=180
    )
    elevation_m: float | None = parameter("Elevation", "m", "Place", "Height above the sea.", None, ge=-500, le=9000)
    timezone: Zone | None = parameter(
        "Time zone",
        "",
        "Place",
        "A name such as `Europe/Paris`, or `UTC+1`. Default: found from the coordinates.",
        None,
    )

    @property
    def utc_offset_h(self) -> float | None:
        """The offset of local standard time."""
        return None if self.timezone is None else standard_offset_h(self.timezone)

    def coordinates(self) -> tuple[float, float]:
        """Latitude and longitude, for a model that cannot do without them."""
        if self.latitude is None or self.longitude is None:
            raise InputError(
                "the sun's position needs the site's coordinates, and the weather does not state them",
                "Add latitude and longitude under [site].",
            )
        return self.latitude, self.longitude

    def completed_by(self, stated: "Site", notices: Notices) -> "Site":
        """This site, with what it leaves open taken from what a file has `stated`."""
        for key in ("latitude", "longitude"):
            ours, theirs = getattr(self, key), getattr(stated, key)
            if None not in (ours, theirs) and _FAR_DEGREES < abs(ours - theirs) < 360 - _FAR_DEGREES:
                notices.warn(
                    "it is for {coordinate} {theirs:g}, but the site is at {ours:g}.",
                    "other-place",
                    "Check the sign and the file.",
                    coordinate=key,
                    theirs=theirs,
                    ours=ours,
                )
        return stated.model_copy(update={key: value for key, value in self if value is not None})

    def zone_name(self) -> str | None:
        """Such as "Europe/Paris": the site's own, or else that at its coordinates."""
        if isinstance(self.timezone, str):
            return self.timezone
        if self.latitude is None or self.longitude is None:
            return None
        import tzfpy

        return tzfpy.get_tz(self.longitude, self.latitude) or None

    def with_timezone(self, notices: Notices) -> "Site":
        """This site, with its zone looked up if it has coordinates but no zone."""
        if self.timezone is not None or self.latitude is None or self.longitude is None:
            return self
        zone = self.zone_name() or float(round(self.longitude / 15))
        notices.note(
            "The site's time zone is {zone}, by its coordinates;",
            "zone-by-coordinates",
            "`site.timezone` overrides it.",
            zone=zone_label(zone),
        )
        return self.model_copy(update={"timezone": zone})
