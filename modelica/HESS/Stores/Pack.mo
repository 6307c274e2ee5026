within HESS.Stores;
model Pack "Any bank with the monitor that limits its converters"
  replaceable model Bank = HESS.Supercapacitors.SeriesRC
    constrainedby HESS.BaseClasses.PartialBank "Model of the cells"
    annotation (choicesAllMatching=true);
  parameter Real ns(unit="1", min=1) = 250 "Cells in series";
  parameter Real np(unit="1", min=0) = 1 "Strings in parallel; a fraction scales the bank continuously";
  parameter HESS.Units.PerUnit socStart(min=0, max=1) = 0.5 "State of charge at the start";
  parameter HESS.Units.PerUnit socMin(min=0, max=1) = 0.25 "Discharging stops here";
  parameter HESS.Units.PerUnit socMax(min=0, max=1) = 1 "Charging stops here";
  parameter HESS.Units.Time tauTaper(min=0) = 0.1 "Time constant of the approach to socMin and socMax";
  parameter HESS.Units.Voltage vWindowMin(min=0) = 0 "Lowest voltage that the converter takes";
  parameter HESS.Units.Voltage vWindowMax(min=0) = 1e9 "Highest voltage that the converter takes";
  HESS.Interfaces.PositivePin p "Terminal, against ground"
    annotation (Placement(transformation(origin={100,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.LimitsOutput limits "For the converter"
    annotation (Placement(transformation(origin={110,-60}, extent={{-10,-10},{10,10}})));
  Bank bank(final ns=ns, final np=np, final socStart=socStart) "Cells"
    annotation (Placement(transformation(origin={-60,-20}, extent={{-20,-20},{20,20}})));
  HESS.Stores.Protection protection(
    final iDischargeMax=bank.iDischargeMax, final iChargeMax=bank.iChargeMax,
    final iContinuous=bank.iContinuous, final tauContinuous=bank.tauContinuous,
    final TDischargeMin=bank.TDischargeMin, final TDischargeMax=bank.TDischargeMax,
    final TChargeMin=bank.TChargeMin, final TChargeMax=bank.TChargeMax,
    T=bank.T, i=bank.i) "Keeps the cells within their ratings"
    annotation (Placement(transformation(origin={10,-60}, extent={{-12,-12},{12,12}})));
  HESS.Electrical.Ground ground "Return conductor"
    annotation (Placement(transformation(origin={-60,-80}, extent={{-10,-10},{10,10}})));
equation
  connect(bank.p, p)
    annotation (Line(points={{-60,0},{-60,20},{70,20},{70,0},{100,0}}, color={0,0,255}));
  connect(bank.n, ground.p)
    annotation (Line(points={{-60,-40},{-60,-70}}, color={0,0,255}));
  limits.discharge = HESS.Functions.currentLimit(protection.iDischarge, bank.status.vDischarge - max(bank.vMin, vWindowMin), bank.status.RDischarge,
    (bank.soc - socMin)*bank.ERated/(tauTaper*max(bank.status.vDischarge, 1)));
  limits.charge = HESS.Functions.currentLimit(protection.iCharge, min(bank.vMax, vWindowMax) - bank.status.vCharge, bank.status.RCharge,
    (socMax - bank.soc)*bank.ERated/(tauTaper*max(bank.status.vCharge, 1)));
  annotation (
    Diagram(graphics={
      Line(points={{-36,-20},{60,-20},{60,-60},{106,-60}}, color={0,127,70}, pattern=LinePattern.Dash),
      Line(points={{-20,-20},{-20,-60},{-2,-60}}, color={191,0,0}, pattern=LinePattern.Dash),
      Text(extent={{-11,-52},{-11,-58}}, textString="T, i", textColor={95,95,95}),
      Line(points={{22,-60},{60,-60}}, color={191,0,0}, pattern=LinePattern.Dash)}),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-65,65},{65,29}}, lineColor={0,127,70}),
      Rectangle(extent={{-65,18},{65,-18}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-65,-29},{65,-65}}, lineColor={0,127,70}, fillColor={0,127,70}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>For converters with current loops of their own. The limits are those of a <a href=\"modelica://HESS.Stores.Store\">Store</a>.</p>
</html>"));
end Pack;
