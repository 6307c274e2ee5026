within HESS;
package Supercapacitors "Supercapacitor banks"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Line(points={{-70,0},{-12,0}}), Line(points={{12,0},{70,0}}),
      Line(points={{-12,50},{-12,-50}}, thickness=0.5), Line(points={{12,50},{12,-50}}, thickness=0.5)}),
    Documentation(info="<html>
<p>Sizes, self-heating and the connectors are those of <a href=\"modelica://HESS.BaseClasses.PartialBank\">PartialBank</a>.
The state of charge is a share of the rated energy.</p>
</html>"));
end Supercapacitors;
