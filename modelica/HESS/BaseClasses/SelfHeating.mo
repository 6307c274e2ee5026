within HESS.BaseClasses;
model SelfHeating "One temperature for a cell"
  parameter Real R(unit="K/W") "Thermal resistance to the ambient";
  parameter Real C(unit="J/K") "Heat capacity";
  parameter HESS.Units.Temperature TAmbient "Ambient and initial temperature";
  parameter Real riseStart(unit="K") = 0 "How far above the ambient the cell starts";
  HESS.Interfaces.RealInput P(unit="W") "Loss of the cell"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
  HESS.Units.Temperature T(start=293.15) "Temperature of the cell";
initial equation
  T = TAmbient + riseStart;
equation
  C*der(T) = P - (T - TAmbient)/R;
  annotation (
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={191,0,0}),
      Text(extent={{-60,60},{60,-60}}, textString="T", textColor={191,0,0}),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<blockquote>C dT/dt = P &minus; (T &minus; T<sub>ambient</sub>) / R</blockquote>
<p>In steady state this is the static thermal model of <a href=\"modelica://HESS.UsersGuide.References\">Kovaltchouk 2015</a>.</p>
</html>"));
end SelfHeating;
