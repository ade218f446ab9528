"""Every field of a URDB rate, versions 3 to 8, by what becomes of it."""

READ = frozenset(
    """energyratestructure energyweekdayschedule energyweekendschedule fueladjustmentsmonthly dgrules usenetmetering
    flatdemandstructure flatdemandmonths flatdemandunit demandratestructure demandweekdayschedule demandweekendschedule
    demandrateunit demandunits demandwindow demandratchetpercentage lookbackpercent lookbackrange lookbackmonths
    demandreactivepowercharge coincidentratestructure coincidentrateschedule coincidentschedule coincidentrateunit
    fixedchargefirstmeter fixedchargeunits fixedmonthlycharge mincharge minchargeunits minmonthlycharge
    annualmincharge""".split()  # noqa: SIM905
)
"""Honoured, or refused by name where the value is one that is not modelled."""

FREE_TEXT = frozenset({"energyattrs", "demandattrs", "fixedattrs", "energykeyvals", "demandkeyvals", "fixedkeyvals"})
"""Riders and discounts in words, which only a person can apply."""

NO_BEARING = frozenset(
    """label uri name utility eiaid country sector servicetype description source sourceparent basicinformationcomments
    energycomments demandcomments approved is_default startdate enddate latest_update revisions supersedes supercedes
    peakkwcapacitymin peakkwcapacitymax peakkwcapacityhistory peakkwhusagemin peakkwhusagemax peakkwhusagehistory
    voltageminimum voltagemaximum voltagecategory phasewiring fixedchargeeaaddl""".split()  # noqa: SIM905
)
"""What the rate is called, who may have it, and the charge for a second meter."""
