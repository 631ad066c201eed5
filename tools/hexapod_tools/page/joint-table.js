// The table of all 18 trims, in which each joint is a button.
import { nameOf, SEGMENTS, signed } from "./joints.js";
import { LEGS } from "./robot.js";
import { add } from "./ui.js";

const COLUMNS = [2, 3, 4, 1, 0, 5]; // the left legs from front to back, then the right

// Returns the function that fills it in from a `cal show` reply.
export function jointTable(table, onPick) {
  const head = table.insertRow();
  head.insertCell();
  for (const leg of COLUMNS) add(head, "th", LEGS[leg].replace("-", "\n"));
  const buttons = [];
  SEGMENTS.forEach((segment, kind) => {
    const row = table.insertRow();
    add(row, "th", segment).scope = "row";
    for (const joint of COLUMNS.map((leg) => 3 * leg + kind)) {
      buttons[joint] = add(row.insertCell(), "button");
      buttons[joint].onclick = () => onPick(joint);
    }
  });

  return (values, present, checked) =>
    buttons.forEach((button, joint) => {
      const trim = values ? signed(values.trim[joint]) : "–";
      const reversed = values?.direction[joint] < 0 ? "\nrev." : "";
      button.textContent = trim + reversed;
      button.ariaLabel = `${nameOf(joint)}: ${button.textContent}`;
      button.ariaCurrent = joint === present;
      button.classList.toggle("checked", checked.has(joint));
    });
}
