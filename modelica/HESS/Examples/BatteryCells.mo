within HESS.Examples;
model BatteryCells "One cell of each battery model, discharged and charged again"
  extends HESS.Icons.Example;
  HESS.Signals.Ramp current(before=2, after=-2, startTime=3000, duration=1) "Discharge, then charge"
    annotation (Placement(transformation(origin={-80,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.CurrentLoad load "Cell tester"
    annotation (Placement(transformation(origin={-30,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.Ground ground "Reference potential"
    annotation (Placement(transformation(origin={-30,-90}, extent={{-10,-10},{10,10}})));
  HESS.Batteries.Shepherd shepherd(socStart=1) "CGR18650AF"
    annotation (Placement(transformation(origin={40,30}, extent={{-15,-15},{15,15}})));
  HESS.Batteries.Table table(socStart=1) "LFP"
    annotation (Placement(transformation(origin={40,-30}, extent={{-15,-15},{15,15}})));
equation
  connect(current.y, load.i)
    annotation (Line(points={{-69,0},{-41,0}}, color={0,0,127}));
  connect(load.p, shepherd.p)
    annotation (Line(points={{-30,10},{-30,80},{40,80},{40,45}}, color={0,0,255}));
  connect(shepherd.n, table.p)
    annotation (Line(points={{40,15},{40,-15}}, color={0,0,255}));
  connect(table.n, ground.p)
    annotation (Line(points={{40,-45},{40,-80},{-30,-80}}, color={0,0,255}));
  connect(load.n, ground.p)
    annotation (Line(points={{-30,-10},{-30,-80}}, color={0,0,255}));
  annotation (
    experiment(StopTime=5800, Interval=5, Tolerance=1e-8),
    Documentation(info="<html>
<p>Plot each cell's <code>v</code> against its <code>soc</code>. The area of the loop is the energy lost.</p>
</html>"));
end BatteryCells;
