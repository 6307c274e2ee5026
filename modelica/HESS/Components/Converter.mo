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
    annotation (Placement(transformation(origin={110,60}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput P(unit="W") "Power delivered to the bus"
    annotation (Placement(transformation(origin={110,30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput PLoss(unit="W") "Power lost in the converter"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput PDischargeMax(unit="W") "Largest discharge request that is met in full"
    annotation (Placement(transformation(origin={110,-30}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput PChargeMax(unit="W") "Largest charge request that is met in full, as a positive number"
    annotation (Placement(transformation(origin={110,-60}, extent={{-10,-10},{10,10}})));
  HESS.Converters.Bidirectional converter(
    final PRated=PRated, final vNominal=vNominal, final ERated=ERated,
    vMin=400, vMax=730, iDischargeMax=400, iChargeMax=200, socMin=0.1, socMax=0.9) "Losses and limits"
    annotation (Placement(transformation(origin={0,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.VoltageSource bank "Stands for the bank"
    annotation (Placement(transformation(origin={-50,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.VoltageSource bus "Stands for the bus"
    annotation (Placement(transformation(origin={50,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.Ground ground "Return conductor"
    annotation (Placement(transformation(origin={0,-50}, extent={{-10,-10},{10,10}})));
equation
  converter.PRequest = PRequest;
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
    annotation (Line(points={{-20,14},{-50,14},{-50,10}}, color={0,0,255}));
  connect(converter.nBank, bank.n)
    annotation (Line(points={{-20,-14},{-50,-14},{-50,-10}}, color={0,0,255}));
  connect(converter.pBus, bus.p)
    annotation (Line(points={{20,14},{50,14},{50,10}}, color={0,0,255}));
  connect(converter.nBus, bus.n)
    annotation (Line(points={{20,-14},{50,-14},{50,-10}}, color={0,0,255}));
  connect(bank.n, ground.p)
    annotation (Line(points={{-50,-10},{-50,-40},{0,-40}}, color={0,0,255}));
  connect(bus.n, ground.p)
    annotation (Line(points={{50,-10},{50,-40},{0,-40}}, color={0,0,255}));
  bank.vSet = vSource - RBank*i;
  bus.vSet = vBus;
  annotation (
    experiment(StopTime=10, Interval=0.1, Tolerance=1e-6),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-90,30},{90,-30}}, textString="DC/DC"),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p><a href=\"modelica://HESS.Converters.Bidirectional\">The converter</a> alone, to couple with a bank of another tool. Feed <code>i</code> to that bank.</p>
</html>"));
end Converter;
