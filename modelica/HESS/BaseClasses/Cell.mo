within HESS.BaseClasses;
record Cell "Ratings and thermal values of any cell"
  extends HESS.Icons.Record;
  parameter HESS.Units.Voltage vNominal(min=0) "Rated voltage of a supercapacitor, nominal voltage of a battery";
  parameter HESS.Units.Voltage vMin(min=0) "Lowest terminal voltage" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Voltage vMax(min=0) "Highest terminal voltage" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iDischargeMax(min=0) "Highest discharge current" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iChargeMax(min=0) "Highest charge current" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iContinuous(min=0) = 1e9 "Highest RMS current; by default the two above are continuous ratings" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Time tauContinuous(min=0) = 120 "Over which the RMS current is taken" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Temperature TDischargeMin = 233.15 "Lowest temperature in discharge" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Temperature TDischargeMax = 338.15 "Highest temperature in discharge" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Temperature TChargeMin = 233.15 "Lowest temperature in charge" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Temperature TChargeMax = 338.15 "Highest temperature in charge" annotation (Dialog(group="Limits"));
  parameter Real RThermal(unit="K/W", min=0) "Thermal resistance to the ambient" annotation (Dialog(group="Thermal"));
  parameter Real CThermal(unit="J/K", min=0) "Heat capacity" annotation (Dialog(group="Thermal"));
  parameter HESS.Units.PerUnit activatedShare(min=0, max=1) = 0 "Share of the resistance at 25 degC that follows the temperature" annotation (Dialog(group="Thermal"));
  parameter Real TActivation(unit="K", min=0) = 3800 "Activation energy of that share, over the gas constant" annotation (Dialog(group="Thermal"));
  annotation (defaultComponentPrefixes="parameter", Documentation(info="<html>
<p>A store's converter and its <a href=\"modelica://HESS.Stores.Protection\">Protection</a> enforce the limits.
A record that gives no temperature range has the usual one of its kind of cell, and a resistance that is constant.</p>
</html>"));
end Cell;
