within HESS;
package Icons "Shared icons"
  extends HESS.Icons.Package;
  annotation (
    Documentation(info="<html>
<p>Graphics only.</p>
</html>"));
end Icons;
