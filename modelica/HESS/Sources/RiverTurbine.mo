within HESS.Sources;
model RiverTurbine "Hydrokinetic turbines with cut-in and cut-out"
  extends HESS.BaseClasses.PartialSource;
  parameter Real count(unit="1", min=0) = 1 "Number of turbines";
  parameter HESS.Units.Length diameter(min=0) = 1 "Diameter of a rotor";
  parameter HESS.Units.PerUnit powerCoefficient(min=0) = 0.52 "Shaft power over the flow's power through the rotor's area";
  parameter HESS.Units.PerUnit efficiency(min=0, max=1) = 0.9 "Electrical over shaft power";
  parameter HESS.Units.Power PRated(min=0) = 5e3 "Rating of one turbine";
  parameter HESS.Units.Velocity vCutIn(min=0) = 1 "Below this speed the turbines stand";
  parameter HESS.Units.Velocity vCutOut(min=0) = 3 "Above this speed they are stopped";
  parameter HESS.Units.Density rho(min=0) = 1000 "Density of the water";
  HESS.Interfaces.RealInput speed(unit="m/s", start=0) "Speed of the water"
    annotation (Placement(transformation(origin={-110,0}, extent={{-10,-10},{10,10}})));
protected
  constant Real pi(unit="1") = 3.141592653589793 "Half a turn";
  HESS.Units.Power PFlow "Power of the flow through one rotor's area";
equation
  PFlow = rho*pi*diameter^2/8*abs(speed)^3;
  P = noEvent(if abs(speed) < vCutIn or abs(speed) > vCutOut then 0
    else count*min(powerCoefficient*efficiency*PFlow, PRated));
  annotation (
    experiment(StopTime=60, Interval=0.1, Tolerance=1e-8),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
      Line(points={{-90,40},{-45,80},{0,40},{45,0},{90,40}}, color={0,127,255}, smooth=Smooth.Bezier),
      Ellipse(extent={{-10,20},{10,-30}}), Ellipse(extent={{-10,-30},{10,-80}}), Line(points={{0,-30},{60,-30}}, thickness=1),
      Text(extent={{0,150},{0,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Eq. 2 of <a href=\"modelica://HESS.UsersGuide.References\">Cano 2022</a>, with its rating and its limits of speed. The flow may come from either side.
The paper gives no rotor. The default, 184 W at 1 m/s, is fitted to the 5 kW curve that <a href=\"modelica://HESS.UsersGuide.References\">MHKiT</a> has for the Tanana river.</p>
</html>"));
end RiverTurbine;
