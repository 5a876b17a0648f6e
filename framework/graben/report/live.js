"use strict";
{
  const { edition, status } = document.currentScript.dataset;
  const banner = document.body.appendChild(document.createElement("div"));
  banner.id = "build-status";
  banner.setAttribute("role", "status");
  banner.hidden = true;
  banner.style.cssText =
    "position:fixed;inset:auto 0 0;z-index:2000;padding:12px 24px;max-height:40vh;overflow:auto;" +
    "white-space:pre-wrap;color:white";

  let leaving = false;
  window.showBuildStatus = ({ edition: latest, state, message }) => {
    if (latest !== edition && state !== "stopped" && !leaving) {
      leaving = true;
      location.reload();
    }
    const failed = state === "failed";
    banner.hidden = !failed && state !== "building";
    banner.style.background = failed ? "#c62828" : "#2f6690";
    banner.textContent = failed ? `The build failed. This page shows the last model.\n${message}` : "Building…";
  };

  const look = () => {
    const script = document.createElement("script");
    script.src = `${status}?${Date.now()}`;
    script.onload = script.onerror = () => {
      script.remove();
      setTimeout(look, 500);
    };
    document.head.append(script);
  };
  look();
}
