within HESS;
package Electrical "Grid, sources and basic parts"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Ellipse(extent={{-45,45},{45,-45}}), Line(points={{0,80},{0,45}}), Line(points={{0,-45},{0,-80}})}),
    Documentation(info="<html>
<p>What a bank or a store is connected to.</p>
</html>"));
end Electrical;
