export const STYLE = `
:host { display: block; height: 100%; container-type: size; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
.viewer {
  display: flex; height: 100%; color: #1c2430; accent-color: #2563c9; color-scheme: light;
  font: 13px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums;
}

aside {
  display: flex; flex: 0 0 264px; flex-direction: column; min-width: 0; overflow: auto;
  background: #fff; border-left: 1px solid #dde2e9;
}
section, .controls { padding: 14px 18px; border-bottom: 1px solid #e9edf2; }
h1 { margin: 0 0 8px; font-size: 17px; font-weight: 600; overflow-wrap: anywhere; }
.badge { display: inline-block; padding: 2px 10px; border-radius: 11px; font-size: 12px; font-weight: 600; }
.good { color: #14663a; background: #e0f4e8; }
.bad { color: #a31d1d; background: #fde6e4; }
.warning { margin-top: 8px; padding: 6px 9px; border-radius: 6px; color: #6b4700; background: #fff4d9; }
dl { display: grid; grid-template-columns: auto auto; gap: 3px 8px; margin: 12px 0 0; }
dt, .caption, .unit, .hint { color: #5c6878; }
dd { margin: 0; text-align: right; }
.controls { display: grid; grid-template-columns: minmax(0, 1fr); gap: 9px; }
.caption { margin-bottom: 4px; }
.row { display: flex; align-items: center; gap: 6px; }
select, button, input[type='number'] {
  width: 100%; padding: 5px 8px; border: 1px solid #c9d1db; border-radius: 6px;
  color: inherit; background: #fff; font: inherit;
}
input[type='number'] { width: 88px; }
input[type='range'] { flex: 1; min-width: 0; margin: 0; }
input[type='checkbox'] { margin: 0; }
button:hover { background: #f1f4f8; }
.bare h1 { margin: 0; }
.clip { margin-top: 8px; }
.clip button { width: auto; padding: 2px 8px; }
.place { min-width: 62px; text-align: right; white-space: nowrap; }
.flaw { margin-top: 3px; font-size: 12px; }
.line { flex: 0 0 13px; height: 3px; }
.hint { margin-top: auto; padding: 14px 18px; font-size: 12px; }

.scene { display: flex; flex: 1; min-width: 0; min-height: 0; background: linear-gradient(#fafbfd, #e3e8ef); }
.stage { position: relative; flex: 1; min-width: 0; overflow: hidden; }
.stage canvas { position: absolute; width: 100%; height: 100%; cursor: crosshair; }
.axis { position: absolute; left: 52px; bottom: 52px; font-weight: 600; pointer-events: none; }
.axis div { position: absolute; }
.axis .arm { height: 2px; margin-top: -1px; background: currentColor; transform-origin: left; }
.readout {
  position: absolute; padding: 3px 8px; border-radius: 5px; color: #fff; background: #1c2430e6;
  white-space: nowrap; pointer-events: none; transform: translate(-50%, -140%);
}
.flag { position: absolute; width: 10px; height: 10px; margin: -5px; border: 2px solid #e11d2e; border-radius: 50%; box-shadow: 0 0 0 1px #fff; pointer-events: none; }
.flag::after {
  content: 'max'; position: absolute; left: 10px; bottom: 6px; padding: 0 5px; border-radius: 4px;
  color: #a31d1d; background: #fffffff0; font-size: 11px; font-weight: 600;
}
.flag.behind { border-style: dotted; box-shadow: none; }
.flag.behind::after { content: 'max, behind'; white-space: nowrap; }
.failure { margin: auto; padding: 24px; }

.legend:empty { display: none; }
.legend { flex: 0 0 132px; align-self: center; padding: 12px 12px 12px 4px; }
.title { font-weight: 600; }
.unit { margin-bottom: 10px; }
.scale { display: flex; gap: 8px; height: min(340px, 42cqh); margin: 18px 0 10px; }
.bar { flex: 0 0 16px; border-radius: 3px; }
.ticks { position: relative; }
.tick { position: absolute; left: -8px; white-space: nowrap; transform: translateY(50%); }
.tick::before { content: ''; display: inline-block; width: 5px; margin-right: 4px; border-top: 1px solid; vertical-align: middle; }
.beyond { white-space: nowrap; }
.ends input[type='number'] { flex: 1; width: 0; }
.end { font-weight: 600; }
.swatches { display: grid; grid-template-columns: 1fr 1fr; gap: 4px; }
.swatch { display: flex; align-items: center; gap: 6px; }
.patch { width: 16px; height: 16px; border-radius: 3px; }

@container (max-width: 720px) {
  .viewer { flex-direction: column; }
  aside { flex: 0 0 40%; border-top: 1px solid #dde2e9; border-left: 0; }
  .legend { flex-basis: 100px; }
  .scale { height: 30cqh; }
}
`;
