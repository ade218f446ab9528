"""The public API for plugins that supply models. Readers of files also use `sunvane.reading`."""

from sunvane.accounting.accounts import Account, Stream, Terms
from sunvane.amounts import Amount, Amounts, Flags, Floats, Integers
from sunvane.distributions.notation import Distribution, parse_distribution
from sunvane.errors import InputError, nearest
from sunvane.inputs.calendar import Calendar
from sunvane.inputs.clock import DAY_MINUTES, Clock
from sunvane.inputs.context import Context
from sunvane.inputs.series import Series
from sunvane.inputs.site import Site
from sunvane.inputs.sun import solar_geometry
from sunvane.inputs.weather import Measurement, Weather
from sunvane.kernel.compiling.jit import compiled
from sunvane.keys import KeyPath
from sunvane.labels import Label
from sunvane.models.battery import Battery, BatteryStep, IdealStore
from sunvane.models.catalogue import Catalogue, Product
from sunvane.models.component import Cost, Implied, Model, Service, Use
from sunvane.models.converter import Converter
from sunvane.models.convex_bill import ConvexBill, DemandCharge, EnergyCharge
from sunvane.models.deferrable import Deferrable
from sunvane.models.device import Device, DeviceInputs, DeviceStep, Effect, Exchange, Offer
from sunvane.models.executor import Executor
from sunvane.models.flexible import FlexibleLoad, LinearLoad
from sunvane.models.generator import FuelCurve, FuelLine, Generator
from sunvane.models.grid import Billing, Grid, Meters, Tariff
from sunvane.models.long_term import Attachment, LongOffer, LongTermStorage, Survey
from sunvane.models.optimiser import NoBound, Optimiser, Problem, Relaxation, Slice, Verdict
from sunvane.models.planner import (
    Box,
    DevicePlan,
    Devices,
    Equipment,
    Outlook,
    Plan,
    PlannedStore,
    Planner,
    Sizer,
    Sizing,
)
from sunvane.models.profile import ProfileSource
from sunvane.models.providers import LoadProvider, SiteLoad, WeatherProvider, WeatherService
from sunvane.models.rule import (
    NEGLIGIBLE_KW,
    Decision,
    DispatchRule,
    ForecastError,
    Nothing,
    RuleChooser,
    RuleSetting,
    RuleStep,
    Situation,
)
from sunvane.models.source import Source, UnitOutput
from sunvane.models.storage import LinearStore, Storage
from sunvane.models.waiting import Needs, WaitingLoad
from sunvane.notices import Notice, Notices
from sunvane.parameters import (
    Count,
    DataFile,
    Efficiency,
    Fraction,
    NonNegative,
    Parameters,
    Positive,
    Whole,
    parameter,
)
from sunvane.plugins.hookspecs import hookimpl
from sunvane.plugins.registry import Registry
from sunvane.variables import Branch, Choices, Range, Variable

__all__ = [
    "DAY_MINUTES",
    "NEGLIGIBLE_KW",
    "Account",
    "Amount",
    "Amounts",
    "Attachment",
    "Battery",
    "BatteryStep",
    "Billing",
    "Box",
    "Branch",
    "Calendar",
    "Catalogue",
    "Choices",
    "Clock",
    "Context",
    "Converter",
    "ConvexBill",
    "Cost",
    "Count",
    "DataFile",
    "Decision",
    "Deferrable",
    "DemandCharge",
    "Device",
    "DeviceInputs",
    "DevicePlan",
    "DeviceStep",
    "Devices",
    "DispatchRule",
    "Distribution",
    "Effect",
    "Efficiency",
    "EnergyCharge",
    "Equipment",
    "Exchange",
    "Executor",
    "Flags",
    "FlexibleLoad",
    "Floats",
    "ForecastError",
    "Fraction",
    "FuelCurve",
    "FuelLine",
    "Generator",
    "Grid",
    "IdealStore",
    "Implied",
    "InputError",
    "Integers",
    "KeyPath",
    "Label",
    "LinearLoad",
    "LinearStore",
    "LoadProvider",
    "LongOffer",
    "LongTermStorage",
    "Measurement",
    "Meters",
    "Model",
    "Needs",
    "NoBound",
    "NonNegative",
    "Nothing",
    "Notice",
    "Notices",
    "Offer",
    "Optimiser",
    "Outlook",
    "Parameters",
    "Plan",
    "PlannedStore",
    "Planner",
    "Positive",
    "Problem",
    "Product",
    "ProfileSource",
    "Range",
    "Registry",
    "Relaxation",
    "RuleChooser",
    "RuleSetting",
    "RuleStep",
    "Series",
    "Service",
    "Site",
    "SiteLoad",
    "Situation",
    "Sizer",
    "Sizing",
    "Slice",
    "Source",
    "Storage",
    "Stream",
    "Survey",
    "Tariff",
    "Terms",
    "UnitOutput",
    "Use",
    "Variable",
    "Verdict",
    "WaitingLoad",
    "Weather",
    "WeatherProvider",
    "WeatherService",
    "Whole",
    "compiled",
    "hookimpl",
    "nearest",
    "parameter",
    "parse_distribution",
    "solar_geometry",
]
