within HESS.Components;
model Converter "Bidirectional DC/DC converter on a bank that is given by signals"
  parameter HESS.Units.Power PRated(min=0) = 100e3 "Rating, on the bus side";
  parameter HESS.Units.Voltage vNominal(min=0) = 640 "Nominal voltage of the bank";
  parameter HESS.Units.Energy ERated(min=0) = 360e6 "Rated energy of the bank";
  parameter HESS.Units.Voltage vBus(min=0) = 1300 "Voltage of the bus";
  HESS.Interfaces.RealInput PRequest(unit="W", start=50e3) "Requested power on the bus side, positive to discharge"
    annotation (Placement(transformation(origin={-110,45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput vSource(unit="V", start=640, min=0) "The bank's voltage behind its resistance"
    annotation (Placement(transformation(origin={-110,15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput RBank(unit="Ohm", start=0.05, min=0) "The bank's series resistance"
    annotation (Placement(transformation(origin={-110,-15}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealInput soc(unit="1", start=0.5, min=0, max=1) "The bank's state of charge"
    annotation (Placement(transformation(origin={-110,-45}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput i(unit="A") "Discharge current of the bank"
    annotation (Placement(
      transformation(origin={160,60}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,60}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput P(unit="W") "Power delivered to the bus"
    annotation (Placement(
      transformation(origin={160,30}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput PLoss(unit="W") "Power lost in the converter"
    annotation (Placement(
      transformation(origin={160,0}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput PDischargeMax(unit="W") "Largest discharge request that is met in full"
    annotation (Placement(
      transformation(origin={160,-30}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,-30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput PChargeMax(unit="W") "Largest charge request that is met in full, as a positive number"
    annotation (Placement(
      transformation(origin={160,-60}, extent={{-10,-10},{10,10}}),
      iconTransformation(origin={110,-60}, extent={{-10,-10},{10,10}})));
  HESS.Converters.Bidirectional converter(
    final PRated=PRated, final vNominal=vNominal, final ERated=ERated,
    vMin=400, vMax=730, iDischargeMax=400, iChargeMax=200, socMin=0.1, socMax=0.9) "Losses and limits"
    annotation (Placement(transformation(origin={0,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.VoltageSource bank "Stands for the bank"
    annotation (Placement(transformation(origin={-55,0}, extent={{-14,-14},{14,14}})));
  HESS.Electrical.VoltageSource bus "Stands for the bus"
    annotation (Placement(transformation(origin={70,0}, extent={{-14,-14},{14,14}})));
  HESS.Electrical.Ground ground "Return conductor"
    annotation (Placement(transformation(origin={0,-70}, extent={{-10,-10},{10,10}})));
equation
  connect(PRequest, converter.PRequest)
    annotation (Line(points={{-110,45},{0,45},{0,22}}, color={0,0,127}));
  converter.status.soc = soc;
  converter.status.vDischarge = vSource;
  converter.status.vCharge = vSource;
  converter.status.RDischarge = RBank;
  converter.status.RCharge = RBank;
  i = converter.i;
  P = converter.P;
  PLoss = converter.PLoss;
  PDischargeMax = converter.PDischargeMax;
  PChargeMax = converter.PChargeMax;
  connect(converter.pBank, bank.p)
    annotation (Line(points={{-20,14},{-28,14},{-28,26},{-55,26},{-55,14}}, color={0,0,255}));
  connect(converter.nBank, bank.n)
    annotation (Line(points={{-20,-14},{-55,-14}}, color={0,0,255}));
  connect(converter.pBus, bus.p)
    annotation (Line(points={{20,14},{28,14},{28,26},{70,26},{70,14}}, color={0,0,255}));
  connect(converter.nBus, bus.n)
    annotation (Line(points={{20,-14},{70,-14}}, color={0,0,255}));
  connect(bank.n, ground.p)
    annotation (Line(points={{-55,-14},{-55,-60},{0,-60}}, color={0,0,255}));
  connect(bus.n, ground.p)
    annotation (Line(points={{70,-14},{70,-60},{0,-60}}, color={0,0,255}));
  bank.vSet = vSource - RBank*i;
  bus.vSet = vBus;
  annotation (
    experiment(StopTime=10, Interval=0.1, Tolerance=1e-6),
    Diagram(coordinateSystem(extent={{-120,-100},{170,100}}), graphics={
      Line(points={{-105,15},{-80,15},{-80,-15},{-105,-15}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{-80,0},{-72,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{-105,-45},{-34,-45},{-34,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{-48,0},{-24,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Text(extent={{42,3},{42,-3}}, textString="vBus", textColor={95,95,95}),
      Line(points={{12,20},{12,45},{100,45}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{155,60},{100,60},{100,-60},{155,-60}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{100,30},{155,30}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{100,0},{155,0}}, color={0,0,127}, pattern=LinePattern.Dash),
      Line(points={{100,-30},{155,-30}}, color={0,0,127}, pattern=LinePattern.Dash)}),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-100,-100},{100,100}}, thickness=0.5),
      Rectangle(extent={{-75,68},{-15,58}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-75,42},{-15,32}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{15,-32},{75,-42}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{15,-58},{75,-68}}, lineColor={0,0,0}, fillColor={0,0,0}, fillPattern=FillPattern.Solid),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p><a href=\"modelica://HESS.Converters.Bidirectional\">The converter</a> alone, to couple with a bank of another tool. Feed <code>i</code> to that bank.</p>
</html>"));
end Converter;
