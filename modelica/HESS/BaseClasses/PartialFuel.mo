within HESS.BaseClasses;
partial model PartialFuel "Fuel and carbon dioxide of a diesel set"
  parameter HESS.Units.Power PRated(min=0) = 80e3 "Rated power";
  parameter Real fuelIdle(unit="kg/J", min=0) = 1.9e-8 "Fuel flow with no load, over the rated power";
  parameter Real fuelSlope(unit="kg/J", min=0) = 5.7e-8 "Fuel for each further joule";
  parameter HESS.Units.PerUnit carbonFactor(min=0) = 3.206 "Mass of carbon dioxide from a mass of fuel";
  HESS.Units.Mass fuel(start=0, fixed=true, nominal=0.01) "Fuel burnt";
  HESS.Units.Mass co2 "Carbon dioxide given off";
protected
  HESS.Units.Power PWork "Power that the fuel is burnt for";
  HESS.Units.PerUnit speed(start=1) "Speed over its nominal value";
equation
  der(fuel) = fuelIdle*PRated*speed + fuelSlope*max(PWork, 0);
  co2 = carbonFactor*fuel;
  annotation (
    Documentation(info="<html>
<p>A Willans line. Its values are assumed, and give 274 g/kWh at full load. The carbon factor is that of marine gas oil.</p>
</html>"));
end PartialFuel;
