within HESS.Signals;
block Ramp "Straight change from one level to another"
  parameter Real before = 0 "Level until startTime";
  parameter Real after = 1 "Level after the change";
  parameter HESS.Units.Time startTime = 0 "Start of the change";
  parameter HESS.Units.Time duration(min=0) = 1 "Length of the change, above zero";
  HESS.Interfaces.RealOutput y "Signal"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
equation
  y = before + (after - before)*min(max((time - startTime)/duration, 0), 1);
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-80,-60},{-25,-60},{25,60},{80,60}}),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html><p>A short duration gives a step without an event.</p></html>"));
end Ramp;
