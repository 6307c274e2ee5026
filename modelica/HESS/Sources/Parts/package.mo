within HESS.Sources;
package Parts "What the wave converters and the diesel set are built from"
  extends HESS.Icons.Package;
  annotation (
    Documentation(info="<html>
<p>Blocks for a body that swings about one axis, and an engine, a generator and their regulators.</p>
</html>"));
end Parts;
