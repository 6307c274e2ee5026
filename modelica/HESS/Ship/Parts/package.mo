within HESS.Ship;
package Parts "What only a ship has"
  extends HESS.Icons.Package;
  annotation (
    Documentation(info="<html>
<p>Motion, sunlight on a moving deck, and propulsion, in detail and coarsely.</p>
</html>"));
end Parts;
