within HESS;
package Plants "A source, stores and a grid on one DC bus"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Line(points={{-70,30},{70,30}}, thickness=1), Line(points={{-35,30},{-35,-20}}), Line(points={{35,30},{35,-20}}),
      Rectangle(extent={{-55,-20},{-15,-60}}), Rectangle(extent={{15,-20},{55,-60}})}),
    Documentation(info="<html>
<p>pyhess compiles one of these for a scenario and redeclares <code>SupercapacitorBank</code> and <code>BatteryBank</code> to the chosen models.
It relies on the names of the inputs, the meters and the components, so keep those when you edit a plant.</p>
</html>"));
end Plants;
