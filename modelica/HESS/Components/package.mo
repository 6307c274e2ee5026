within HESS;
package Components "Single parts with signals for inputs and outputs, to export as FMUs"
  extends HESS.Icons.Package;
  annotation (Documentation(info="<html>
<p>An FMU has no physical connectors. Each of these wraps one part of the library, and does something sensible if its inputs are left alone.</p>
</html>"));
end Components;
