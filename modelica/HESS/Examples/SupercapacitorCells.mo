within HESS.Examples;
model SupercapacitorCells "One cell of each supercapacitor model under the same current"
  extends HESS.Icons.Example;
  HESS.Signals.Ramp current(before=50, after=0, startTime=20, duration=0.1) "Discharge, then rest"
    annotation (Placement(transformation(origin={-80,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.CurrentLoad load "Cell tester"
    annotation (Placement(transformation(origin={-30,0}, extent={{-10,-10},{10,10}})));
  HESS.Electrical.Ground ground "Reference potential"
    annotation (Placement(transformation(origin={-30,-90}, extent={{-10,-10},{10,10}})));
  HESS.Supercapacitors.SeriesRC rc(socStart=1) "BCAP3000"
    annotation (Placement(transformation(origin={40,50}, extent={{-15,-15},{15,15}})));
  HESS.Supercapacitors.TwoBranch twoBranch(socStart=1) "BCAP0650"
    annotation (Placement(transformation(origin={40,0}, extent={{-15,-15},{15,15}})));
  HESS.Supercapacitors.Stern stern(socStart=1) "PC2500"
    annotation (Placement(transformation(origin={40,-50}, extent={{-15,-15},{15,15}})));
equation
  connect(current.y, load.i)
    annotation (Line(points={{-69,0},{-41,0}}, color={0,0,127}));
  connect(load.p, rc.p)
    annotation (Line(points={{-30,10},{-30,80},{40,80},{40,65}}, color={0,0,255}));
  connect(rc.n, twoBranch.p)
    annotation (Line(points={{40,35},{40,15}}, color={0,0,255}));
  connect(twoBranch.n, stern.p)
    annotation (Line(points={{40,-15},{40,-35}}, color={0,0,255}));
  connect(stern.n, ground.p)
    annotation (Line(points={{40,-65},{40,-80},{-30,-80}}, color={0,0,255}));
  connect(load.n, ground.p)
    annotation (Line(points={{-30,-10},{-30,-80}}, color={0,0,255}));
  annotation (
    experiment(StopTime=200, Interval=0.1, Tolerance=1e-8),
    Documentation(info="<html>
<p>Plot each cell's <code>v</code> and <code>T</code>. Only the two-branch cell keeps recovering during the rest, as its slow branch feeds the main one.</p>
</html>"));
end SupercapacitorCells;
