within HESS.Examples;
model WaveSmoothing "A hybrid plant that cancels a regular wave's power swing"
  extends HESS.Icons.Example;
  HESS.Signals.Sine wave(offset=250e3, amplitude=250e3, period=4.5) "Power of a regular 9 s wave"
    annotation (Placement(transformation(origin={-60,50}, extent={{-10,-10},{10,10}})));
  HESS.Signals.Sine fast(amplitude=-250e3, period=4.5) "Opposes the swing"
    annotation (Placement(transformation(origin={-60,0}, extent={{-10,-10},{10,10}})));
  HESS.Signals.Ramp slow(after=50e3, startTime=20, duration=10) "Raises the export"
    annotation (Placement(transformation(origin={-60,-50}, extent={{-10,-10},{10,10}})));
  HESS.Plants.Hybrid plant "Source, both stores and grid"
    annotation (Placement(transformation(origin={30,0}, extent={{-30,-30},{30,30}})));
equation
  connect(wave.y, plant.PSource)
    annotation (Line(points={{-49,50},{-20,50},{-20,18},{-3,18}}, color={0,0,127}));
  connect(fast.y, plant.PSupercapacitorRequest)
    annotation (Line(points={{-49,0},{-3,0}}, color={0,0,127}));
  connect(slow.y, plant.PBatteryRequest)
    annotation (Line(points={{-49,-50},{-20,-50},{-20,-18},{-3,-18}}, color={0,0,127}));
  annotation (
    experiment(StopTime=45, Interval=0.05, Tolerance=1e-8),
    Documentation(info="<html>
<p>Fixed signals stand in for a controller. Plot <code>wave.y</code> and <code>plant.gridMeter.P</code>:
the grid sees 250 kW, then 300 kW.</p>
</html>"));
end WaveSmoothing;
