within HESS;
package Ship "A ship's microgrid with rolling PV"
  extends HESS.Icons.Package;
  annotation (
    Icon(graphics={
      Polygon(points={{-80,0},{80,0},{50,-50},{-60,-50},{-80,0}}), Rectangle(extent={{-40,40},{10,0}})}),
    Documentation(info="<html>
<p>pyhess relies on the names of the inputs and the components of both plants, so keep those when you edit one.</p>
</html>"));
end Ship;
