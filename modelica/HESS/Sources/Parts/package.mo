within HESS.Sources;
package Parts "What the wave converters are built from"
  extends HESS.Icons.Package;
  annotation (
    Documentation(info="<html>
<p>Blocks for a body that swings about one axis.</p>
</html>"));
end Parts;
