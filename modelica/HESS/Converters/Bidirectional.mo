within HESS.Converters;
model Bidirectional "DC/DC converter that follows a power request within the bank's limits"
  parameter HESS.Units.Power PRated(min=0) "Rating, on the bus side";
  parameter HESS.Units.Voltage vNominal(min=0) "Nominal voltage of the bank";
  parameter HESS.Units.Energy ERated(min=0) "Rated energy of the bank";
  parameter HESS.Units.PerUnit efficiency(min=0.5, max=1) = 0.97
    "Output over input when the bank gives PRated at vNominal, standby apart" annotation (Dialog(group="Losses"));
  parameter HESS.Units.PerUnit resistiveShare(min=0, max=1) = 0.5
    "Share of that loss that grows with the square of the current" annotation (Dialog(group="Losses"));
  parameter HESS.Units.Power PStandby(min=0) = 0 "Constant loss" annotation (Dialog(group="Losses"));
  parameter HESS.Units.Voltage vMin "Lowest terminal voltage" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Voltage vMax "Highest terminal voltage" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iDischargeMax(min=0) "Highest discharge current" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Current iChargeMax(min=0) "Highest charge current" annotation (Dialog(group="Limits"));
  parameter HESS.Units.PerUnit socMin(min=0, max=1) = 0 "Discharging stops here" annotation (Dialog(group="Limits"));
  parameter HESS.Units.PerUnit socMax(min=0, max=1) = 1 "Charging stops here" annotation (Dialog(group="Limits"));
  parameter HESS.Units.Time tauTaper(min=0) = 0.1 "Time constant of the approach to socMin and socMax"
    annotation (Dialog(group="Limits"));
  parameter HESS.Units.PerUnit knee(min=0, max=1) = 0.01 "Half width of the rounding of a limit, as a share of it"
    annotation (Dialog(group="Limits"));
  input HESS.Units.Current iDischargeAllowed = iDischargeMax "Discharge current that a protection allows now" annotation (Dialog(group="Limits"));
  input HESS.Units.Current iChargeAllowed = iChargeMax "Charge current that a protection allows now" annotation (Dialog(group="Limits"));

  HESS.Interfaces.PositivePin pBank "Positive pin of the bank"
    annotation (Placement(transformation(origin={-100,70}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.NegativePin nBank "Negative pin of the bank"
    annotation (Placement(transformation(origin={-100,-70}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.PositivePin pBus "Positive pin of the bus"
    annotation (Placement(transformation(origin={100,70}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.NegativePin nBus "Negative pin of the bus"
    annotation (Placement(transformation(origin={100,-70}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.StatusInput status "What the bank's monitor reports"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput PRequest(unit="W") "Requested power on the bus side, positive to discharge"
    annotation (Placement(transformation(origin={0,110}, extent={{-10,-10},{10,10}}, rotation=270)));

  HESS.Units.Current i "Discharge current of the bank";
  HESS.Units.Power P "Power delivered to the bus";
  HESS.Units.Power PShortfall "Requested minus delivered power";
  HESS.Units.Power PLoss "Power lost in the converter";
  HESS.Units.Power PDischargeMax "Largest discharge request that is met in full";
  HESS.Units.Power PChargeMax "Largest charge request that is met in full, as a positive number";
  HESS.Units.Energy EDelivered(start=0, fixed=true, nominal=ERated) "Net energy delivered to the bus";
  HESS.Units.Energy ELoss(start=0, fixed=true, nominal=ERated) "Energy lost in the converter";
protected
  constant HESS.Units.PerUnit margin = 1e-4 "Kept to socMin and socMax, so that integration error does not cross them";
  final parameter HESS.Units.Voltage vDrop = (1 - efficiency)*(1 - resistiveShare)*vNominal "Forward drop";
  final parameter HESS.Units.Resistance R = (1 - efficiency)*resistiveShare*vNominal^2/PRated "Series resistance";
  final parameter HESS.Units.Voltage vFloor = 1e-3*vNominal "Smallest voltage to divide by";
  final parameter HESS.Units.Resistance RFloor = vFloor/iDischargeMax "Smallest resistance to divide by";
  HESS.Units.Voltage vOut "Voltage that drives a discharge current";
  HESS.Units.Voltage vIn "Voltage that opposes a charge current";
  HESS.Units.Resistance ROut "Resistance of bank and converter in discharge";
  HESS.Units.Resistance RIn "Resistance of bank and converter in charge";
  HESS.Units.Current iOut "Discharge current limit";
  HESS.Units.Current iIn "Charge current limit";
  HESS.Units.Power POut "Discharge power limit, before standby";
  HESS.Units.Power PIn "Charge power limit, before standby";
  HESS.Units.Power PLimited "Request plus standby, within the limits";
equation
  assert(socMin < socMax, "socMin must be below socMax.");
  vOut = max(status.vDischarge - vDrop, 0);
  vIn = max(status.vCharge + vDrop, vFloor);
  ROut = status.RDischarge + R;
  RIn = status.RCharge + R;

  // 0.45 stays short of the maximum power point at 0.5, where the current's slope is infinite.
  iOut = max(0, min(
    min(iDischargeAllowed, 0.45*vOut/max(ROut, RFloor)),
    min((status.vDischarge - vMin)/max(status.RDischarge, RFloor),
      (status.soc - socMin - margin)*ERated/(tauTaper*max(status.vDischarge, vFloor)))));
  iIn = max(0, min(iChargeAllowed,
    min((vMax - status.vCharge)/max(status.RCharge, RFloor),
      (socMax - margin - status.soc)*ERated/(tauTaper*max(status.vCharge, vFloor)))));
  POut = min(PRated + PStandby, (vOut - ROut*iOut)*iOut);
  PIn = min(max(PRated - PStandby, 0), (vIn + RIn*iIn)*iIn);
  PDischargeMax = max((1 - knee)*POut - PStandby, 0);
  PChargeMax = (1 - knee)*PIn + PStandby;

  PLimited = HESS.Functions.saturate(PRequest + PStandby, -PIn, POut, knee);
  i = noEvent(if PLimited > 0 then HESS.Functions.currentForPower(PLimited, vOut, ROut)
    else HESS.Functions.currentForPower(PLimited, vIn, RIn));
  PLoss = PStandby + vDrop*abs(i) + R*i^2;
  P = (pBank.v - nBank.v)*i - PLoss;
  PShortfall = PRequest - P;
  der(EDelivered) = P;
  der(ELoss) = PLoss;

  pBank.i = i;
  pBank.i + nBank.i = 0;
  (pBus.v - nBus.v)*pBus.i = -P;
  pBus.i + nBus.i = 0;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-100,-100},{100,100}}),
      Text(extent={{-80,70},{0,20}}, textString="DC"), Text(extent={{0,-20},{80,-70}}, textString="DC"),
      Text(extent={{0,-110},{0,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The current loop is taken as instantaneous. The converter reads the bank's source voltage and resistance from
<code>status</code> and draws the current that puts the requested power on the bus. The bus receives the power
at the bank's pins minus the loss, whatever <code>status</code> says, so no energy is created:</p>
<blockquote>P = v i &minus; (P<sub>standby</sub> + v<sub>drop</sub> |i| + R i<sup>2</sup>)</blockquote>
<p>In each direction the tightest of these limits holds:</p>
<ul>
<li>the rating <code>PRated</code>;</li>
<li>the bank's current limit, or what a protection leaves of it;</li>
<li>the current at which the terminal voltage reaches <code>vMin</code> or <code>vMax</code>;</li>
<li>the energy left before <code>socMin</code> or <code>socMax</code>, divided by <code>tauTaper</code>,
so the state of charge approaches its limit exponentially, and settles 0.0001 inside it;</li>
<li>in discharge, 99 % of the most power that the resistance lets through.</li>
</ul>
<p>Requests below (1 &minus; <code>knee</code>) of the limit are met exactly, and the corner is rounded above that.
The bus pays for the standby loss when the bank is empty. Another component must hold the bus voltage above zero.</p>
</html>"));
end Bidirectional;
