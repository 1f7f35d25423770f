// Asks JavaScript's RegExp. engines.rs describes what it reads and prints.
const unhex = (field) => Buffer.from(field.slice(1), "hex").toString();

let shared = [];
require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const fields = line.split(" ");
  const anchoring = fields[0];
  if (anchoring === "shared") {
    shared = fields.slice(1).map(unhex);
    return;
  }
  const flags = fields[1].slice(1);
  const source = unhex(fields[2]);
  let pattern;
  try {
    pattern = new RegExp(source, flags);
  } catch {
    console.log("!");
    return;
  }
  if (anchoring !== "anywhere") {
    pattern = new RegExp(anchoring === "whole" ? `(?:${source})(?![^])` : source, flags.replace("y", "") + "y");
  }
  const verdict = (text) => {
    pattern.lastIndex = 0;
    return pattern.test(text) ? "1" : "0";
  };
  console.log(shared.concat(fields.slice(3).map(unhex)).map(verdict).join(""));
});
