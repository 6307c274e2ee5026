within HESS;
package Batteries "Battery banks"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Line(points={{-70,0},{-12,0}}), Line(points={{12,0},{70,0}}),
      Line(points={{-12,60},{-12,-60}}, thickness=0.5), Line(points={{12,28},{12,-28}}, thickness=1)}),
    Documentation(info="<html>
<p>Sizes, self-heating and the connectors are those of <a href=\"modelica://HESS.BaseClasses.PartialBank\">PartialBank</a>.
The state of charge is a share of the rated charge.</p>
</html>"));
end Batteries;
