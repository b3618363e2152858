"""The page's style sheet."""

SHEET = """
body {font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: white; max-width: 62rem; margin: 0 auto;
  padding: 1.2rem 1rem 3rem; overflow-wrap: anywhere}
h1 {font-size: 1rem; color: #59636e; margin: 0}
h2 {border-bottom: 1px solid #d5d9de; margin: 2.2rem 0 0.6rem}
h3 {font-size: 1.05rem; margin: 1.2rem 0 0.3rem}
p {margin: 0.4rem 0 0.8rem}
sub {line-height: 0}
small {color: #59636e; line-height: 1.3}
img {display: block; width: 100%; box-sizing: border-box}
nav {display: flex; flex-wrap: wrap; gap: 0.2rem 1.1rem}
a {color: #0b62a4}
summary {cursor: pointer; padding: 0.3rem 0}
pre {font-size: 0.8rem; white-space: pre-wrap; background: #f5f6f8; padding: 0.8rem}
table {border-collapse: collapse; font-size: 0.8rem; overflow-wrap: normal}
td, th {border-bottom: 1px solid #d5d9de; padding: 0.2em 0.6em; text-align: left; vertical-align: top}
#answer {font-size: clamp(1.1rem, 3vw, 1.4rem); line-height: 1.4; margin: 0.5rem 0 1rem}
.caution {background: #fff4d6; border-left: 4px solid #e69f00; padding: 0.4rem 0.8rem}
.scrolls {overflow-x: auto}
.media {display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 22rem), 1fr)); gap: 0 2.5rem}
.ranking {list-style: none; margin: 0; padding: 0; font-size: 0.92rem}
.ranking li {display: grid; grid-template-columns: 1fr auto; gap: 0 1rem; margin-bottom: 0.4rem}
.ranking small, .bar {grid-column: 1 / 3}
.bar {position: relative; height: 12px}
.bar s {display: block; height: 100%; box-sizing: border-box; border: 1.5px solid; print-color-adjust: exact}
.bar u {position: absolute; top: 5px; border-top: 2px solid #8a939c}
.filled {background: currentColor}
.hatched {background: repeating-linear-gradient(135deg, currentColor 0 2px, white 2px 6px)}
.cards {display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: 1rem 0.7rem; align-items: end}
.cards figure {margin: 0; max-width: 25rem; font-size: 0.85rem; break-inside: avoid}
.cards img {border: 1px solid #bec2c8; margin-bottom: 0.3rem}
.scale {border-top: 3px solid; font-size: 0.75rem; white-space: nowrap}
.heat {display: flex; flex-wrap: wrap; justify-content: space-between; max-width: 20rem; font-size: 0.8rem}
.heat div {width: 100%; height: 12px; margin: 0 0.7em; border: 1px solid #bec2c8; print-color-adjust: exact}
.narrow {display: none}
@media screen and (max-width: 660px) {.narrow {display: inline}}
"""
