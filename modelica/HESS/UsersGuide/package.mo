within HESS;
package UsersGuide "User's guide"
  extends HESS.Icons.Information;
  annotation (DocumentationClass=true, Documentation(info="<html>
<p>The library has four levels.</p>
<ol>
<li>A <b>cell</b> is a record in <a href=\"modelica://HESS.Data\">Data</a>.</li>
<li>A <b>bank</b> (<a href=\"modelica://HESS.Supercapacitors\">Supercapacitors</a>, <a href=\"modelica://HESS.Batteries\">Batteries</a>) is <code>ns</code> by <code>np</code> identical cells between two pins.</li>
<li>A <b>store</b> (<a href=\"modelica://HESS.Stores.Store\">Store</a>) is a bank behind a converter, which follows a power request and enforces every limit.</li>
<li>A <b>plant</b> (<a href=\"modelica://HESS.Plants\">Plants</a>) connects a source, stores and a grid to one DC bus.</li>
</ol>
<p>Save a change here and the next <code>pyhess run</code> compiles it.
Read <a href=\"modelica://HESS.UsersGuide.Conventions\">Conventions</a> before adding a model.</p>
</html>"));
end UsersGuide;
