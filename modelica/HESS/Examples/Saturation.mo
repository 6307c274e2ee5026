within HESS.Examples;
model Saturation "A store asked for more than it has"
  extends HESS.Icons.Example;
  HESS.Signals.Sine request(amplitude=400e3, period=60) "Too much, in both directions"
    annotation (Placement(transformation(origin={-80,0}, extent={{-10,-10},{10,10}})));
  HESS.Stores.Store store(PRated=300e3) "0.76 kWh"
    annotation (Placement(transformation(origin={-20,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.Grid grid "Holds the bus"
    annotation (Placement(transformation(origin={50,0}, extent={{-20,-20},{20,20}})));
  HESS.Electrical.Ground ground "Reference potential"
    annotation (Placement(transformation(origin={50,-50}, extent={{-10,-10},{10,10}})));
equation
  connect(request.y, store.PRequest)
    annotation (Line(points={{-69,0},{-42,0}}, color={0,0,127}));
  connect(store.p, grid.p)
    annotation (Line(points={{-20,20},{-20,40},{50,40},{50,20}}, color={0,0,255}));
  connect(store.n, ground.p)
    annotation (Line(points={{-20,-20},{-20,-40},{50,-40}}, color={0,0,255}));
  connect(grid.n, ground.p)
    annotation (Line(points={{50,-20},{50,-40}}, color={0,0,255}));
  annotation (
    experiment(StopTime=120, Interval=0.05, Tolerance=1e-8),
    Documentation(info="<html>
<p>Plot <code>request.y</code>, <code>store.meter.P</code> and <code>store.meter.soc</code>. The store meets its rating and both
charge limits in turn, and <code>store.meter.PShortfall</code> shows what is missing.</p>
</html>"));
end Saturation;
