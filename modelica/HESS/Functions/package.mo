within HESS;
package Functions "Event-free helper functions"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Text(extent={{-60,60},{60,-60}}, textString="f")}),
    Documentation(info="<html>
<p>Loops have fixed lengths, so a compiler can unroll them.</p>
</html>"));
end Functions;
