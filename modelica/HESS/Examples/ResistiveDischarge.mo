within HESS.Examples;
model ResistiveDischarge "A battery and a supercapacitor in parallel on a resistor"
  extends HESS.Icons.Example;
  HESS.Batteries.Table battery(ns=4, np=10, socStart=0.8) "12.8 V, 30 Ah"
    annotation (Placement(transformation(origin={-60,0}, extent={{-20,-20},{20,20}})));
  HESS.Supercapacitors.SeriesRC supercapacitor(ns=5, socStart=0.96) "600 F"
    annotation (Placement(transformation(origin={0,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.Resistor load(R=0.2) "About 65 A"
    annotation (Placement(transformation(origin={70,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.Ground ground "Reference potential"
    annotation (Placement(transformation(origin={0,-50}, extent={{-10,-10},{10,10}})));
equation
  connect(battery.p, supercapacitor.p)
    annotation (Line(points={{-60,20},{-60,40},{0,40},{0,20}}, color={0,0,255}));
  connect(supercapacitor.p, load.p)
    annotation (Line(points={{0,20},{0,40},{70,40},{70,20}}, color={0,0,255}));
  connect(battery.n, ground.p)
    annotation (Line(points={{-60,-20},{-60,-40},{0,-40}}, color={0,0,255}));
  connect(supercapacitor.n, ground.p)
    annotation (Line(points={{0,-20},{0,-40}}, color={0,0,255}));
  connect(load.n, ground.p)
    annotation (Line(points={{70,-20},{70,-40},{0,-40}}, color={0,0,255}));
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-8),
    Documentation(info="<html>
<p>A passive hybrid, with no converter. Plot <code>battery.i</code> and <code>supercapacitor.i</code>:
the supercapacitor takes the load first and hands it to the battery.</p>
</html>"));
end ResistiveDischarge;
