import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { getRun, saveHistory } from "../data/api";
import type { Run, Session, SessionId } from "../data/types";
import { useResource } from "../data/use-resource";
import { countOf } from "../format";
import { HistoryPlots } from "../plots/history-plots";
import { DownloadButton } from "../ui/download-button";
import { Empty, Trouble } from "../ui/notices";
import { StatusBadge } from "../ui/status";
import { DesignSection } from "./design-section";
import { Figures } from "./figures";
import { Setbacks } from "./setbacks";

const REFRESH_MS = 1000;

export function SessionPage({ id }: { id: SessionId }): JSX.Element {
  const { data, error } = useResource<Run>((known) => getRun(id, known), "", REFRESH_MS);
  const missing = error?.status === 404;
  return (
    <>
      {!missing && <Trouble error={error} stale={data !== undefined} />}
      <a class="back" href="#/">
        ← All sessions
      </a>
      {!data && !error && <p class="muted">Loading…</p>}
      {data && !missing && <RunView key={data.session.uid} run={data} />}
      {missing && (
        <div class="card">
          <Empty title={`There is no session “${id.name}”`}>
            <p>It has not started yet, was deleted, or belongs to another owner.</p>
          </Empty>
        </div>
      )}
    </>
  );
}

function describe(session: Session): string {
  return [
    `${session.maximize ? "Maximize" : "Minimize"} ${session.objectiveName}`,
    session.shape
      ? countOf(session.variableCount / 3, "node")
      : countOf(session.variableCount, "variable"),
    countOf(session.constraintCount, "constraint"),
    `${session.method} method`,
    `${session.adjoint ? "adjoint" : "Jacobian"} form`,
    ...(session.adjoint && session.adjointSolves > 1
      ? [`up to ${countOf(session.adjointSolves, "adjoint solve")} a design`]
      : []),
    ...(session.owner ? [`owned by ${session.owner}`] : []),
  ].join(" · ");
}

function RunView({ run }: { run: Run }): JSX.Element {
  const { session, evaluations } = run;
  // Until the user picks an evaluation, the page follows the best one.
  const [picked, pick] = useState<number | null>(null);
  const selected = evaluations[(picked ?? session.best?.number ?? evaluations.length) - 1];

  return (
    <>
      <header class="session-head">
        <div>
          <h1>
            <bdi>{session.name}</bdi> <StatusBadge status={session.status} />
          </h1>
          <p class="muted">{describe(session)}</p>
        </div>
        <DownloadButton save={() => saveHistory(session)}>History (CSV)</DownloadButton>
      </header>
      {session.message && (
        <p class={`banner ${session.status}`} role="status">
          {session.message}
        </p>
      )}
      <Figures run={run} />
      {selected ? (
        <>
          <HistoryPlots session={session} history={{ evaluations, selected, pick }} />
          <DesignSection
            session={session}
            history={{ evaluations, selected, pick }}
            following={picked === null}
          />
          <Setbacks evaluations={evaluations} pick={pick} />
        </>
      ) : (
        <div class="card">
          <Empty title="No evaluations yet">
            <p>The plots appear when the solver has answered the first request.</p>
          </Empty>
        </div>
      )}
    </>
  );
}
