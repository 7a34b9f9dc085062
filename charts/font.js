// Gives formulas their font: the Jupyter server's copy, unless the page has its own. If brackets still do not
// stretch, there is no mathematical font at all, and the style sheet draws what one would.
window.tblabFont ??= (async () => {
  const config = document.getElementById("jupyter-config-data"), family = "tblab math";
  if (config) {
    // JupyterHub asks for its XSRF token with a font, though not with a script.
    const token = document.cookie.match(/\b_xsrf=[^;]*/) ?? "";
    const url = (JSON.parse(config.textContent).baseUrl ?? "/") + "FONT_PATH?" + token;
    document.fonts.add(new FontFace(family, `url(${JSON.stringify(url)})`));
  }
  // With our own font there is nothing to find out, and Firefox would fail the probe.
  const loaded = await document.fonts.load(`1em "${family}"`).catch(() => []);
  if (loaded.length) return;
  const probe = document.createElement("div");
  probe.style = "position:fixed;visibility:hidden;font-size:10px";
  probe.innerHTML = '<math><mo>(</mo><mspace height="50px" depth="50px"></mspace></math>';
  probe.firstChild.style.fontFamily = `"${family}","STIX Two Math","Latin Modern Math","Cambria Math",math`;
  document.body.append(probe);
  document.documentElement.classList.toggle("tblab-fontless", probe.querySelector("mo").getBoundingClientRect().height < 50);
  probe.remove();
})();
