within HESS.Signals;
block Sine "Sine around an offset"
  parameter Real amplitude = 1 "Amplitude";
  parameter Real offset = 0 "Mean value";
  parameter HESS.Units.Time period(min=0) = 1 "Period";
  HESS.Interfaces.RealOutput y "Signal"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
protected
  constant Real pi = 3.141592653589793 "Half a turn";
equation
  y = offset + amplitude*sin(2*pi*time/period);
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-80,0},{-40,90},{0,0},{40,-90},{80,0}}, smooth=Smooth.Bezier),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html><p>y = offset + amplitude sin(2 &pi; t / period)</p></html>"));
end Sine;
