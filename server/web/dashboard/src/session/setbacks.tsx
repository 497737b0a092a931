import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { History } from "../data/types";
import { capitalize, formatCount } from "../format";
import { Card } from "../ui/card";
import { Pager, usePage } from "../ui/pager";

const PAGE_SIZE = 8;

/** The evaluations that were rejected, failed or mark a restart, with reasons, newest first. */
export function Setbacks({ evaluations, pick }: Omit<History, "selected">): JSX.Element | null {
  const setbacks = useMemo(
    () =>
      evaluations.filter(({ outcome, reason }) => outcome !== "kept" || reason !== "").reverse(),
    [evaluations],
  );
  const page = usePage(setbacks.length, PAGE_SIZE);
  if (setbacks.length === 0) return null;
  const count = (wanted: string): number =>
    setbacks.filter(({ outcome }) => outcome === wanted).length;
  const counts = `${formatCount(count("rejected"))} rejected · ${formatCount(count("failed"))} failed`;
  const restarts = count("kept") > 0 ? ` · ${formatCount(count("kept"))} kept after a restart` : "";

  return (
    <Card title="Rejected and failed evaluations" aside={counts + restarts}>
      <table class="setbacks">
        <thead>
          <tr>
            <th>Evaluation</th>
            <th>Outcome</th>
            <th>Reason</th>
          </tr>
        </thead>
        <tbody>
          {setbacks.slice(page.first, page.first + page.size).map(({ number, outcome, reason }) => (
            <tr key={number}>
              <td>
                <button type="button" class="link" onClick={() => pick(number)}>
                  {number}
                </button>
              </td>
              <td>
                <span class={`key ${outcome}`}>{capitalize(outcome)}</span>
              </td>
              <td class={`reason ${outcome}`}>{reason}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <Pager page={page} label="rejected and failed evaluations" />
    </Card>
  );
}
