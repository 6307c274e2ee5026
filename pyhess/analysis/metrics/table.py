"""Every metric: its name and unit, its label, how duties add up to it, how it is measured, and how it is a limit.

Each group is a table of the report, in this order.
"""

from functools import partial

from pyhess.analysis.metrics.base import Instrument, Limit, Metric, Reading, Yearly, reading
from pyhess.analysis.power import Extremes, Flow, Ramps, Sum, ramp_reduction, ramp_share, share_of
from pyhess.settings import Finite, Share

MEAN, SUM, HIGHEST, LOWEST = Yearly
FLICKERMETER, RAMP_RULE, METER, STORES, BY_PLANT = Instrument

_UPPER, _EXTREME, _SETTLING = Limit(), Limit(is_extreme=True), Limit(needs_value=True)
_LEAST_SHARE = Limit(is_minimum=True, values=Share)
_REDUCTION = Limit(is_minimum=True, values=Share, ideal=1.0)
_COMPLIANCE = Limit(is_minimum=True, values=Share, ideal=1.0, is_held=True, floor=1e-3)
_UNSERVED = Limit(values=Share, is_held=True, floor=1e-3)
_PEAK = Limit(is_extreme=True, is_held=True)

_flow, _ramps = partial(reading, Flow, "{}_w"), partial(reading, Ramps, "{}_w")
_of_reduction = Reading(ramp_reduction, ((Ramps, "net_w"), (Ramps, "grid_w")))
_of_ramp_share = Reading(ramp_share, ((Ramps, "net_w"), (Ramps, "battery_w"), (Ramps, "supercapacitor_w")))
_of_unserved = Reading(share_of, ((Sum, "unserved_w"), (Sum, "demand_w")))

# Of the source, the grid and the diesel sets. Only the grid's are limits and objectives.
FLOW = (
    Metric("plt", "Flicker Plt", HIGHEST, FLICKERMETER, _UPPER, is_objective=True),
    Metric("pst_max", "Flicker Pst, highest", HIGHEST, FLICKERMETER, _EXTREME),
    Metric("ramp_max_w_per_s", "Ramp, highest", HIGHEST, _ramps("highest"), _EXTREME, is_objective=True),
    Metric("ramp_p80_w_per_s", "Ramp, 80 % quantile", MEAN, _ramps("p80"), _UPPER, is_objective=True),
    Metric("ramp_mean_w_per_s", "Ramp, mean", MEAN, _ramps("mean"), _UPPER, is_objective=True),
    Metric("mean_w", "Mean power", MEAN, _flow("mean_w")),
    Metric("std_w", "Standard deviation", MEAN, _flow("std_w"), _UPPER, is_objective=True),
    Metric("peak_w", "Peak power", HIGHEST, _flow("peak_w"), _PEAK, is_objective=True),
    Metric("energy_kwh", "Energy", SUM, _flow("energy_kwh")),
)

# Of each store.
STORE = (
    Metric("rated_kwh", "Rated energy", HIGHEST),
    Metric("cells", "Cells", HIGHEST),
    Metric("converter_w", "Converter rating", HIGHEST),
    Metric("converters", "Converters of that rating", HIGHEST),
    Metric("peak_w", "Peak power", HIGHEST, STORES),
    Metric("voltage_lowest_v", "Voltage, lowest", LOWEST),
    Metric("voltage_highest_v", "Voltage, highest", HIGHEST),
    Metric("peak_current_a", "Peak current", HIGHEST),
    Metric("rms_current_a", "RMS current", MEAN, BY_PLANT, _UPPER),
    Metric("soc_lowest", "State of charge, lowest", LOWEST, STORES),
    Metric("soc_highest", "State of charge, highest", HIGHEST, STORES),
    Metric("depth_of_discharge", "Depth of discharge", HIGHEST),
    Metric("charge_cycles", "Charge cycles", SUM),
    Metric("discharge_cycles", "Discharge cycles", SUM),
    Metric("full_cycles", "Equivalent full cycles", SUM),
    Metric("temperature_max_c", "Temperature, highest", HIGHEST, STORES, Limit(values=Finite)),
    Metric("steady_temperature_c", "Temperature, settled", HIGHEST),
    Metric("life_years", "Expected life", LOWEST, STORES, Limit(is_minimum=True, is_of_life=True)),
    Metric("resistance_growth_share", "Resistance growth in service", MEAN),
    Metric("replacements", "Replacements", HIGHEST),
    Metric("discharged_kwh", "Discharged", SUM, STORES),
    Metric("cell_loss_kwh", "Lost in the cells", SUM, STORES),
    Metric("converter_loss_kwh", "Lost in the converter", SUM, STORES),
    Metric("saturated_share", "Time saturated", MEAN, reading(Sum, "{}_is_saturated", "mean")),
    Metric("shortfall_kwh", "Request not met", SUM, reading(Sum, "{}_shortfall_w", "energy_kwh")),
)

# Of a grid connection.
CONNECTION = (
    Metric("objective_bound", "Bound on the objective", HIGHEST),
    Metric("grid_ramp_compliance", "Ramp rule kept", MEAN, RAMP_RULE, _COMPLIANCE, is_objective=True),
    Metric("no_storage_ramp_compliance", "Ramp rule kept without storage", MEAN, RAMP_RULE),
    Metric("grid_ramp_violations", "Violations of the ramp rule", SUM, RAMP_RULE),
    Metric("grid_ramp_change_max_w", "Largest change in a window", HIGHEST, RAMP_RULE),
    Metric("grid_ramp_reduction", "Grid ramp reduction", MEAN, _of_reduction, _REDUCTION),
    Metric("supercapacitor_ramp_share", "Supercapacitor's share of ramps", MEAN, _of_ramp_share, _LEAST_SHARE),
    Metric("grid_export_kwh", "Fed into the grid", SUM, reading(Flow, "grid_w", "positive_kwh")),
    Metric("grid_import_kwh", "Drawn from the grid", SUM, reading(Flow, "grid_w", "negative_kwh")),
    Metric("bill", "Bill", SUM, METER, is_objective=True),
    Metric("grid_demand_w", "Billed demand", HIGHEST, METER),
    Metric("mae_w", "MAE against the measurement", MEAN),
    Metric("rmse_w", "RMSE against it", MEAN),
    Metric("mape_share", "MAPE against it", MEAN),
)

# Of any plant.
PLANT = (
    Metric("loss_share", "Losses, of the source's or load's energy", MEAN, STORES, _UPPER),
    Metric("saturated_share", "Time with a store saturated", MEAN, reading(Sum, "is_saturated", "mean"), _UPPER),
    Metric("load_kwh", "Load served", SUM, reading(Sum, "load_w", "energy_kwh")),
    Metric("curtailed_kwh", "Curtailed", SUM, reading(Sum, "curtailed_w", "energy_kwh")),
    Metric("unserved_kwh", "Load not served", SUM, reading(Sum, "unserved_w", "energy_kwh")),
    Metric("unserved_share", "Share of the load not served", MEAN, _of_unserved, _UNSERVED),
    Metric("energy_balance_error", "Energy balance error", MEAN),
)

# Of a ship or an island.
SETS = (
    Metric("battery_ramp_max_w_per_s", "Battery: peak power slope", HIGHEST, BY_PLANT, _UPPER),
    Metric("dc_link_excursion_v", "Solar link, excursion", HIGHEST, BY_PLANT, _UPPER),
    Metric("dc_link_settling_s", "Solar link, settling time", HIGHEST, BY_PLANT, _SETTLING),
    Metric("propulsion_link_excursion_v", "Propulsion link, excursion", HIGHEST, BY_PLANT, _UPPER),
    Metric("propulsion_link_settling_s", "Propulsion link, settling time", HIGHEST, BY_PLANT, _SETTLING),
    Metric("frequency_nadir_hz", "Frequency, lowest", LOWEST, BY_PLANT, Limit(is_minimum=True)),
    Metric("frequency_dip_hz", "Frequency, dip", HIGHEST, BY_PLANT, _UPPER),
    Metric("frequency_recovery_s", "Frequency, recovery time", HIGHEST, BY_PLANT, _SETTLING),
    Metric("bus_voltage_lowest_pu", "Bus voltage, lowest", LOWEST, reading(Extremes, "bus_voltage_pu", "lowest")),
    Metric("fuel_kg", "Fuel", SUM, BY_PLANT, _UPPER, is_objective=True),
    Metric("fuel_balanced_kg", "Fuel, with the charge made good", SUM),
    Metric("co2_kg", "Carbon dioxide", SUM, BY_PLANT, _UPPER),
    Metric("diesel_running_h", "Running hours of the sets", SUM, BY_PLANT, _UPPER),
    Metric("diesel_starts", "Starts", SUM, BY_PLANT, _UPPER),
    Metric("diesel_load_share", "Mean load of a running set", MEAN),
    Metric("renewable_share", "Share of the load not from the sets", MEAN, BY_PLANT, _LEAST_SHARE),
    Metric("dumped_kwh", "Dumped at minimum load", SUM, reading(Sum, "dumped_w", "energy_kwh")),
    Metric("tracking_share", "Share of the array's best power", MEAN),
    Metric("supercapacitor_absorbed_share", "PV swing taken by the supercapacitor", MEAN),
    Metric("battery_absorbed_share", "PV swing taken by the battery", MEAN),
    Metric("diesel_absorbed_share", "PV swing taken by the diesel set", MEAN),
)

COST = (
    Metric("cells_cost", "Cost of cells", SUM),
    Metric("converters_cost", "Cost of converters", SUM),
    Metric("replacements_cost", "Cost of replacements", SUM),
    Metric("losses_cost", "Cost of losses", SUM),
    Metric("curtailment_cost", "Cost of curtailing", SUM),
    Metric("cost", "Life-cycle cost", SUM),
    Metric("cost_per_mwh", "Cost per MWh of the source", MEAN),
)

MONEY = (
    Metric("bill_cost", "Energy bought, less sold", SUM),
    Metric("demand_cost", "Demand charges", SUM),
    Metric("fuel_cost", "Fuel", SUM),
    Metric("upkeep_cost", "Upkeep", SUM),
    Metric("total_cost", "Total cost", SUM),
    Metric("net_present_value", "Net present value", SUM),
    Metric("yearly_saving", "Saved in a year", SUM),
    Metric("payback_years", "Payback time", HIGHEST),
)

# The last two groups have no rows in a report.
STORE_DETAILS = (
    Metric("ramp_p80_w_per_s", "Ramp, 80 % quantile", MEAN, _ramps("p80")),
    Metric("charged_kwh", "Charged", SUM, STORES),
    Metric("stored_change_kwh", "Change of energy", SUM, STORES),
    Metric("committed_w", "Power committed as reserve", HIGHEST),
    Metric("converter_priced_w", "Converter, as priced", HIGHEST),
    Metric("life_low_years", "Life, at least", LOWEST),
    Metric("life_high_years", "Life, at most", LOWEST),
    Metric("life_loss_w", "Mean loss in service", MEAN),
    Metric("calendar_fade_share", "Capacity lost by time", MEAN),
    Metric("cycle_fade_share", "Capacity lost by cycles", MEAN),
    Metric("end_temperature_c", "Temperature at the end of life", HIGHEST),
)
DETAILS = (
    Metric("farm_plt", "Farm: Flicker Plt", HIGHEST, FLICKERMETER, _UPPER),
    Metric("flicker_valid", "Flicker is valid", LOWEST, FLICKERMETER),
    Metric("flicker_windows", "Windows of flicker", HIGHEST, FLICKERMETER),
    Metric("grid_voltage_lowest_pu", "Voltage, lowest", LOWEST, reading(Extremes, "grid_voltage_pu", "lowest")),
    Metric("grid_voltage_highest_pu", "Voltage, highest", HIGHEST, reading(Extremes, "grid_voltage_pu", "highest")),
    Metric("frequency_peak_hz", "Frequency, highest", HIGHEST),
    Metric("loss_kwh", "Losses", SUM, STORES),
    Metric("shortfall_kwh", "Requests not met", SUM),
    Metric("import_cost", "Energy bought", SUM, METER),
    Metric("export_revenue", "Energy sold", SUM, METER),
    Metric("bill_mean_per_h", "Bill of a mean hour", MEAN, METER),
    Metric("import_mean_per_kwh", "Mean price of import", MEAN, METER),
    Metric("export_mean_per_kwh", "Mean price of export", MEAN, METER),
    Metric("feasible", "Feasible", LOWEST),
    Metric("objective", "Objective", HIGHEST),
)
