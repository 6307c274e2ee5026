within;
package HESS "Hybrid battery and supercapacitor storage"
  extends HESS.Icons.Package;
  annotation (
    version="0.2.0",
    conversion(noneFromVersion="0.1.0"),
    preferredView="info",
    Icon(graphics={
      Line(points={{-80,0},{-48,0}}), Line(points={{-48,50},{-48,-50}}, thickness=0.5),
      Line(points={{-28,25},{-28,-25}}, thickness=1), Line(points={{-28,0},{28,0}}),
      Line(points={{28,40},{28,-40}}, thickness=0.5), Line(points={{48,40},{48,-40}}, thickness=0.5),
      Line(points={{48,0},{80,0}})}),
    Documentation(info="<html>
<p>Supercapacitors, batteries, converters, generators and a grid connection, and the plants that pyhess compiles to FMUs.
The library holds physics and protection. The supervisory controller is outside: a plant takes power requests.</p>
<p>Start with the <a href=\"modelica://HESS.UsersGuide\">UsersGuide</a> or simulate one of the <a href=\"modelica://HESS.Examples\">Examples</a>.</p>
</html>"));
end HESS;
