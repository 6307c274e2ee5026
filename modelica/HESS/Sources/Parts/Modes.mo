within HESS.Sources.Parts;
block Modes "Linear filter: a sum of resonances"
  parameter Integer n(min=1) = 1 "Number of resonances";
  parameter HESS.Units.AngularFrequency omega[n] = fill(1, n) "Natural frequencies";
  parameter HESS.Units.PerUnit zeta[n] = fill(0.5, n) "Damping ratios";
  parameter Real k[n] = fill(1, n) "Gains";
  HESS.Interfaces.RealInput u "Input"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Interfaces.RealOutput y "Output"
    annotation (Placement(transformation(origin={110,0}, extent={{-10,-10},{10,10}})));
protected
  Real x[n](each start=0, each fixed=true, each nominal=0.1) "Position of each resonance";
  Real v[n](each start=0, each fixed=true, each nominal=0.1) "Its rate of change";
equation
  for i in 1:n loop
    der(x[i]) = v[i];
    der(v[i]) = u - 2*zeta[i]*omega[i]*v[i] - omega[i]^2*x[i];
  end for;
  y = sum(k[i]*v[i] for i in 1:n);
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-80,-60},{-50,-50},{-30,90},{0,-30},{25,20},{45,-50},{80,-60}}, smooth=Smooth.Bezier),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<blockquote>y / u = &Sigma; k s / (s<sup>2</sup> + 2 &zeta; &omega; s + &omega;<sup>2</sup>)</blockquote>
</html>"));
end Modes;
