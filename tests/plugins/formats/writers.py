"""One day-by-day weather year, written out in each format by that format's rules."""

import functools
import json
from datetime import timedelta

import pvlib

from tests.builders import PVLIB_DATA

LATITUDE, LONGITUDE, ZONE = 36.1, -79.95, -5
SITE = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation_m": 273, "timezone": ZONE}


@functools.cache
def greensboro():
    """Rows with `start` in local standard time, from pvlib's own reader."""
    import pandas as pd

    year = pvlib.iotools.read_tmy3(PVLIB_DATA / "723170TYA.CSV")[0]
    year = year[["ghi", "dni", "dhi", "temp_air", "relative_humidity", "pressure", "wind_speed"]]
    year.columns = ["ghi", "dni", "dhi", "t", "rh", "hpa", "wind"]
    return list(year.assign(start=pd.date_range("2021-01-01", periods=8760, freq="h")).itertuples(index=False))


def at(row, minutes=0, utc=False):
    return row.start + timedelta(minutes=minutes, hours=-ZONE * utc)


def parts(time):
    return f"{time.year},{time.month},{time.day},{time.hour}"


def epw(rows):
    yield f"LOCATION,Greensboro,NC,USA,TMY3,723170,{LATITUDE},{LONGITUDE},{ZONE},273"
    yield from ("DESIGN CONDITIONS,0", "COMMENTS 1,made for a test", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31")
    for r in rows:
        day = f"{1990 + r.start.month},{r.start.month},{r.start.day},{r.start.hour + 1},60"
        yield f"{day},?9?9,{r.t},99.9,{r.rh},{r.hpa * 100},0,0,9999,{r.ghi},{r.dni},{r.dhi},0,0,0,0,0,{r.wind},5,5"


def pvgis_rows(rows):
    for r in sorted(rows, key=lambda r: f"{at(r, utc=True):%m%d%H}"):
        values = [f"2009{at(r, utc=True):%m%d:%H%M}", r.t, r.rh, r.ghi, r.dni, r.dhi, r.wind, r.hpa * 100]
        yield dict(zip(["time(UTC)", "T2m", "RH", "G(h)", "Gb(n)", "Gd(h)", "WS10m", "SP"], values, strict=True))


def pvgis_csv(rows):
    yield f"Latitude (decimal degrees): {LATITUDE}\nLongitude (decimal degrees): {LONGITUDE}\nElevation (m): 273"
    yield "Irradiance Time Offset (h): 0.5\nmonth,year\n1,2009\ntime(UTC),T2m,RH,G(h),Gb(n),Gd(h),WS10m,SP"
    yield from (",".join(map(str, row.values())) for row in pvgis_rows(rows))
    yield "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union"


def pvgis_json(rows):
    place = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": 273, "irradiance_time_offset": 0.5}
    yield json.dumps(
        {"inputs": {"location": place, "meteo_data": {}}, "outputs": {"tmy_hourly": list(pvgis_rows(rows))}}, indent=1
    )


def nsrdb_in_utc(rows):
    yield "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,Pressure Units"
    yield f"NSRDB,{LATITUDE},{LONGITUDE},0,273,{ZONE},mbar"
    yield "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,DNI,DHI,Temperature,Pressure,Wind Speed"
    for r in rows:
        yield f"{parts(at(r, utc=True))},30,900,{r.ghi},{r.dni},{r.dhi},{r.t},{r.hpa},{r.wind * 0.2 ** (1 / 7):.3f}"


def sam_csv(rows):
    yield f"Source,lat,lon,tz,elev\nTMY,{LATITUDE},{LONGITUDE},{ZONE},273\nyear,month,day,hour,gh,dn,df,tdry,wspd"
    yield from (f"{parts(at(r))},{r.ghi},{r.dni},{r.dhi},{r.t},{r.wind}" for r in rows)


def nasa_power(rows, standard="UTC"):
    yield "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data"
    yield f"Dates (month/day/year): 01/01/2021 through 12/31/2021 in {standard}"
    yield f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE}\nParameter(s):"
    yield from (f"ALLSKY_SFC_SW_{name}   CERES All Sky Irradiance (MJ/hr)" for name in ("DWN", "DNI", "DIFF"))
    yield "-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,ALLSKY_SFC_SW_DIFF,T2M,WS10M"
    for r in rows:
        light = ",".join(f"{value * 0.0036:.4f}" for value in (r.ghi, r.dni, r.dhi))
        yield f"{parts(at(r, utc=standard == 'UTC'))},{light},{r.t},{r.wind}"


def nasa_power_in_solar_time(rows):
    return nasa_power(rows, "LST")


def open_meteo(rows):
    yield "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
    yield f"{LATITUDE},{LONGITUDE},273,-14400,America/New_York,GMT-4\n"
    light = (
        "shortwave_radiation (W/m²),direct_radiation (W/m²),direct_normal_irradiance (W/m²),diffuse_radiation (W/m²)"
    )
    yield f"time,{light},temperature_2m (°F),wind_speed_10m (km/h)"
    for r in rows:
        yield f"{at(r, 120):%Y-%m-%dT%H:%M},{r.ghi},0,{r.dni},{r.dhi},{r.t * 1.8 + 32:.1f},{r.wind * 3.6:.1f}"


def open_meteo_json(rows):
    units = {"shortwave_radiation": "ghi", "direct_normal_irradiance": "dni", "diffuse_radiation": "dhi"}
    hourly = {
        name: [getattr(r, field) for r in rows]
        for name, field in (units | {"temperature_2m": "t", "wind_speed_10m": "wind"}).items()
    }
    hourly["time"] = [f"{at(r, 60, utc=True):%Y-%m-%dT%H:%M}" for r in rows]
    units = dict.fromkeys(units, "W/m²") | {"time": "iso8601", "temperature_2m": "°C", "wind_speed_10m": "m/s"}
    yield json.dumps(
        {"latitude": LATITUDE, "longitude": LONGITUDE, "utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}
    )


def german_table_in_clock_time(rows):
    rest = "Diffusstrahlung [kWh/m²];Lufttemperatur [K];Windgeschwindigkeit 10 m [kn]"
    yield "Wetterdaten Greensboro\n\nDatum;Uhrzeit;Globalstrahlung [kWh/m²];Direktnormalstrahlung [kWh/m²];" + rest
    for r in rows:
        time = at(r, utc=True).tz_localize("UTC").tz_convert("America/New_York")
        values = (r.ghi / 1000, r.dni / 1000, r.dhi / 1000, round(r.t + 273.15, 2), round(r.wind / 0.514444, 2))
        yield f"{time:%d.%m.%Y;%H:%M};" + ";".join(str(value).replace(".", ",") for value in values)


def table_with_offsets_and_ends(rows):
    yield "Period end\tGHI\tDNI\tDHI\tAir temp (C)\tWind speed at 10m (mph)"
    for r in rows:
        yield f"{at(r, 60):%Y-%m-%dT%H:%M:%S}-05:00\t{r.ghi}\t{r.dni}\t{r.dhi}\t{r.t}\t{r.wind / 0.44704:.2f}"


def toa5(rows):
    yield '"TOA5","mast","CR1000","1","CR1000.Std.22","CPU:mast.CR1","1","Hourly"'
    yield '"TIMESTAMP","RECORD","WS_10m","WS_10m_Avg","GHI","DNI","DHI","AirTemp"'
    yield '"TS","RN","meters/second","meters/second","W/m^2","W/m^2","W/m^2","Deg C"'
    yield '"","","Max","Avg","Avg","Avg","Avg","Avg"'
    for number, r in enumerate(rows):
        yield f'"{at(r, 60)}",{number},{r.wind * 2},{r.wind},{r.ghi},{r.dni},{r.dhi},{r.t}'


def srw(rows):
    yield f"1,city??,NC,USA,year??,{LATITUDE},{LONGITUDE},273,1,8760\nmade for a test"
    yield "Temperature,Pressure,Speed,Direction\nC,atm,m/s,Degrees\n10,10,10,10"
    yield from (f"{r.t},{r.hpa / 1013.25:.5f},{r.wind},180" for r in rows)


def wind_toolkit(rows):
    yield f"SiteID,1,Site Timezone,{ZONE},Data Timezone,0,Longitude,{LONGITUDE},Latitude,{LATITUDE}"
    yield "Year,Month,Day,Hour,Minute,wind speed at 10m (m/s),wind direction at 10m (deg),density"
    yield from (f"{parts(at(r, utc=True))},30,{r.wind},180,N/A" for r in rows)


def windographer(rows):
    yield "Created 10-05-2019 14:36 by Windographer 4.1.14\n\nLatitude = N 36.100000\nLongitude = W 79.950000\n"
    yield "Time stamps indicate the end of the time step.\n\nDate/Time\tSpd10mNStd\tSpd10mN\tDir10m"
    yield from (f"{at(r, 60):%d/%m/%Y %H:%M}\t1\t{r.wind}\t180" for r in rows)


def nrg(rows):
    yield f"NRG Export Service\nLatitude:\t{LATITUDE}\nLongitude:\t{LONGITUDE}\nTime Zone:\tUTC+0:00\n\nData"
    yield "Timestamp\tCh1_Anem_10.00m_S_Max_m/s\tCh1_Anem_10.00m_S_Avg_m/s\tCh13_Vane_10.00m_S_Avg_Deg"
    yield from (f"{at(r, utc=True)}\t{r.wind * 2}\t{r.wind}\t180" for r in rows)


def ninja(rows):
    yield "# Renewables.ninja Wind power (Point API)\n# Units: time in UTC, electricity in kW, wind_speed in m/s"
    yield "# " + json.dumps({"params": {"lat": str(LATITUDE), "lon": str(LONGITUDE), "capacity": "1", "height": "10"}})
    yield "time,local_time,electricity,wind_speed"
    yield from (f"{at(r, utc=True):%Y-%m-%d %H:%M},{at(r):%Y-%m-%d %H:%M},0.5,{r.wind}" for r in rows)


WITH_SUN = [
    epw, pvgis_csv, pvgis_json, nsrdb_in_utc, sam_csv, nasa_power, nasa_power_in_solar_time, open_meteo,
    open_meteo_json, german_table_in_clock_time, table_with_offsets_and_ends, toa5,
]  # fmt: skip
WIND_ONLY = [srw, wind_toolkit, windographer, nrg, ninja]


def text(writer, rows=None):
    return "\n".join(writer(rows or greensboro())) + "\n"
