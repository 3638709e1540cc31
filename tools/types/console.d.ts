// The names that the console's JSDoc uses. `scripts/lint` generates api.d.ts from openapi/openapi.json.

import type { SharedBoard as Shared } from "../../service/firelet/console/static/board/store.js";
import type { components, paths } from "./api.js";

type Body<Path extends keyof paths> = paths[Path] extends {
  post: { requestBody?: { content: { "application/json": infer Content } } };
}
  ? Content
  : never;

/** A result states every field, if only as null. */
type Whole<Part> = Part extends object ? { [Name in keyof Part]-?: Whole<Part[Name]> } : Part;

declare global {
  type Api = components["schemas"];
  type AttackRequest = Api["AttackRequest"];
  type DeploymentRequest = Api["DeploymentRequest"];
  type Attack = Whole<Api["AttackResult"]>;
  type Plan = Whole<Api["DeploymentResult"]>;
  type Assignment = Plan["assignments"][number];
  type Operations = { attack: [AttackRequest, Attack]; deployment: [DeploymentRequest, Plan] };

  type StoredBoard = Api["Board"];
  type BoardEvent = Body<"/v1/boards/{id}/events">;
  type BoardStep = Api["BatchEvent"]["events"][number];
  type SharedBoard = Shared;

  /** A unit of a board, whose `id` is text and whose `count` is stated. */
  type BoardUnit = Api["Unit"] & { id: string; count: number; at?: string | null };

  /** A stored board as the screens read it, in metric measures. Its fires are those of `asIncident`. */
  type Board = {
    changes: Api["BoardChange"][];
    notes: Api["BoardNote"][];
    closed: Api["ClosedFire"][];
    request: DeploymentRequest;
    name?: string;
    revision?: number;
    system: "metric" | "us";
    region: Api["Region"];
    time: string | null;
    exercise: boolean;
    calibration: NonNullable<Api["BoardRequest"]["calibration"]>;
    fires: any[];
    units: BoardUnit[];
  };

  /** `pointer` is the field's place in a request, `after` follows each edit, and `usual` is what an empty one means. */
  type FieldOptions = { pointer?: string; after?: () => void; usual?: any; type?: string; isSigned?: boolean };

  /** What a board is drawn from. `more` has further nodes by fire, and `act` has what the buttons do. */
  type View = { board: Board; plan: Plan | null; more: Map<string, unknown>; saves: number; unsaved: any[]; act: Record<string, Function> };

  /** One fire's state, with the request that it stood for and its result. */
  type Answered = { state: any; request: AttackRequest; result: Attack; unsent: Record<string, number>; time: number };
}
