within HESS.Stores;
model Protection "The currents that a bank's temperature range and continuous rating allow"
  parameter HESS.Units.Current iDischargeMax(min=0) "Highest discharge current";
  parameter HESS.Units.Current iChargeMax(min=0) "Highest charge current";
  parameter HESS.Units.Current iContinuous(min=0) "Highest RMS current";
  parameter HESS.Units.Time tauContinuous(min=0) "Over which the RMS current is taken";
  parameter HESS.Units.Temperature TDischargeMin "Lowest temperature in discharge";
  parameter HESS.Units.Temperature TDischargeMax "Highest temperature in discharge";
  parameter HESS.Units.Temperature TChargeMin "Lowest temperature in charge";
  parameter HESS.Units.Temperature TChargeMax "Highest temperature in charge";
  parameter Real band(unit="K", min=0) = 5 "Width of the taper inside a temperature limit";
  parameter HESS.Units.PerUnit loadFull(min=0, max=1) = 0.9 "Value of load up to which the highest currents are allowed";
  parameter HESS.Units.PerUnit loadStart(min=0) = 0 "Value of load at the start";
  input HESS.Units.Temperature T "Temperature of the cells" annotation (Dialog);
  input HESS.Units.Current i "Discharge current of the bank" annotation (Dialog);
  HESS.Units.PerUnit load "Square of the RMS current over that of iContinuous";
  HESS.Units.Current iDischarge "Discharge current that is allowed";
  HESS.Units.Current iCharge "Charge current that is allowed";
  HESS.Units.PerUnit strain "Current over a limit that is lowered: 1 where it is cut, 0 while no limit is lowered";
protected
  constant Real grace(unit="K") = 1 "Width of the taper below TDischargeMin";
  final parameter HESS.Units.Current iSmall = 1e-4*iContinuous "A limit this low counts as a cut, whatever the current";
  HESS.Units.PerUnit spent "Share of the overload above iContinuous that is no longer allowed";
initial equation
  load = loadStart;
equation
  der(load) = (i^2*(1/iContinuous^2) - load)*(1/tauContinuous);
  spent = HESS.Functions.fade(load, 1, loadFull);
  iDischarge = (iDischargeMax - spent*max(iDischargeMax - iContinuous, 0))
    *min(HESS.Functions.fade(T, TDischargeMax - band, TDischargeMax), HESS.Functions.fade(T, TDischargeMin, TDischargeMin - grace));
  iCharge = (iChargeMax - spent*max(iChargeMax - iContinuous, 0))
    *min(HESS.Functions.fade(T, TChargeMax - band, TChargeMax), HESS.Functions.fade(T, TChargeMin + band, TChargeMin));
  strain = noEvent(max(
    if iDischarge < iDischargeMax then (max(i, 0) + iSmall)/(iDischarge + iSmall) else 0,
    if iCharge < iChargeMax then (max(-i, 0) + iSmall)/(iCharge + iSmall) else 0));
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={191,0,0}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-85,-50},{-50,50},{50,50},{85,-50}}, color={191,0,0}, thickness=0.5),
      Text(extent={{0,-110},{0,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The allowed current falls to zero over the last <code>band</code> before either highest temperature and before the lowest one in charge.
A cell at its lowest discharge temperature may still work, which warms it, so that taper lies in the kelvin below.</p>
<p>The square of the current is averaged over <code>tauContinuous</code>. As that mean nears the continuous rating, the allowed current
falls from the highest to the continuous one, so the RMS current never passes its rating.</p>
</html>"));
end Protection;
