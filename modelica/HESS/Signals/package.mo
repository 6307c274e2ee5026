within HESS;
package Signals "Test signals"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Line(points={{-70,0},{-35,70},{0,0},{35,-70},{70,0}}, smooth=Smooth.Bezier)}),
    Documentation(info="<html>
<p>Event-free signals for trying models without a controller.</p>
</html>"));
end Signals;
