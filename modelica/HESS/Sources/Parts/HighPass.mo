within HESS.Sources.Parts;
block HighPass "Second-order high-pass filter"
  parameter HESS.Units.AngularFrequency omega(min=0) = 1 "Natural frequency";
  parameter HESS.Units.PerUnit zeta(min=0) = 0.5 "Damping ratio";
  parameter Real k = 1 "Gain at high frequencies";
  HESS.Interfaces.RealInput u "Input"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput y "Output"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
protected
  Real x(start=0, fixed=true) "Position of the resonance";
  Real v(start=0, fixed=true) "Its rate of change";
equation
  der(x) = v;
  der(v) = u - 2*zeta*omega*v - omega^2*x;
  y = k*der(v);
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-80,-60},{-30,-50},{0,80},{30,20},{80,20}}, smooth=Smooth.Bezier),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<blockquote>y / u = k s<sup>2</sup> / (s<sup>2</sup> + 2 &zeta; &omega; s + &omega;<sup>2</sup>)</blockquote>
</html>"));
end HighPass;
