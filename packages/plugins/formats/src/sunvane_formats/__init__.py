"""Weather and load from files, and weather from the web."""

from sunvane.reading import Reader
from sunvane.sdk import Model, hookimpl
from sunvane_formats.load_file import LoadFile
from sunvane_formats.providers import WeatherFile, WeatherSample
from sunvane_formats.readers import (
    epw,
    green_button,
    masts,
    means_table,
    nasa_power,
    national,
    nem12,
    ninja,
    noaa,
    nrel,
    open_meteo,
    pv_tools,
    pvgis,
    satellites,
    saved_frame,
    tmy,
)
from sunvane_formats.services import NasaPowerService, OpenMeteoService, Pvgis

REPEATABLE = True


@hookimpl
def sunvane_models() -> list[type[Model]]:
    return [WeatherFile, WeatherSample, LoadFile, Pvgis, NasaPowerService, OpenMeteoService]


@hookimpl
def sunvane_readers() -> list[Reader]:
    return [
        epw.Epw(),
        pvgis.PvgisCsv(),
        pvgis.PvgisJson(),
        nasa_power.NasaPower(),
        open_meteo.OpenMeteo(),
        ninja.RenewablesNinja(),
        masts.Windographer(),
        masts.Toa5(),
        masts.Nrg(),
        nem12.Nem12(),
        nrel.WindToolkit(),
        nrel.SamCsv(),
        nrel.Srw(),
        tmy.Tmy2(),
        tmy.Tmy3(),
        national.Knmi(),
        national.KnmiDaily(),
        noaa.DailySummaries(),
        national.ReferenceYear(),
        satellites.Cams(),
        satellites.Solargis(),
        satellites.Solcast(),
        satellites.Era5(),
        satellites.Meteonorm(),
        pv_tools.PvWattsReader(),
        pv_tools.PvSyst(),
        green_button.GreenButton(),
        saved_frame.SavedFrame(),
        means_table.PlainOrMeansTable(),
    ]
