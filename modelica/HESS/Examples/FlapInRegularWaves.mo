within HESS.Examples;
model FlapInRegularWaves "The flap in a regular wave that takes it to its power limit"
  extends HESS.Icons.Example;
  HESS.Signals.Sine sea(amplitude=1.2, period=8) "Sea surface"
    annotation (Placement(transformation(origin={-50,0}, extent={{-10,-10},{10,10}})));
  HESS.Sources.Flap flap "Wave converter"
    annotation (Placement(transformation(origin={20,0}, extent={{-20,-20},{20,20}})));
equation
  connect(sea.y, flap.elevation)
    annotation (Line(points={{-39,0},{-2,0}}, color={0,0,127}));
  annotation (
    experiment(StopTime=79.5, Interval=0.05, Tolerance=1e-8),
    Documentation(info="<html>
<p>Plot <code>flap.P</code>: it falls to zero twice a wave, and is cut at 500 kW.</p>
</html>"));
end FlapInRegularWaves;
