"""The routes of boards."""

import json
import typing
from typing import Annotated

from fastapi import FastAPI, Header, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from firelet.api import formats, problems, sections
from firelet.api.service import Service
from firelet.common import etags
from firelet.common.etags import Expected
from firelet.common.payloads import Json
from firelet.formats.containers import gunzip, unpacked_size
from firelet.intake.board_changes import settled as settled_board
from firelet.intake.boards import MAX_BOARD_BYTES, MAX_FETCHED_BYTES, read_board, read_event
from firelet.schemas.boards import Board, BoardList, BoardSummary
from firelet.schemas.events import BoardEvent
from firelet.store.boards import KEPT_REVISIONS, StoredBoards, check, saved_at

Name = Annotated[str, Path(alias="id", description="The name of the board.", examples=["slave-lake"])]
IfMatch = Annotated[str | None, Header(description="The `ETag` that was read. A board that has changed since is kept.")]
IfNoneMatch = Annotated[
    str | None,
    Header(description="In a PUT, `*` saves only a new board. In a GET, an `ETag` gets 304 if it is current."),
]
_BODY = {"required": True, "content": {"application/json": {"schema": {"$ref": "#/components/schemas/BoardUpdate"}}}}


Settled = Annotated[
    bool, Query(description="Whether to give the board as events see it, with a `journey` for each unit that is out.")
]
_EVENT = {"oneOf": [{"$ref": f"#/components/schemas/{model.__name__}"} for model in typing.get_args(BoardEvent)]}


def _reply(board: Json, status: int = 200, is_settled: bool = False) -> Response:
    if is_settled:
        head = {name: board[name] for name in (*BoardSummary.model_fields, "changes") if name in board}
        board = head | settled_board(board, saved_at(board))
    body = json.dumps(board, ensure_ascii=False).encode(errors="backslashreplace")
    return Response(body, status, {"etag": board["etag"], "cache-control": "no-cache"}, "application/json")


def add_routes(app: FastAPI, service: Service) -> None:
    def boards(request: Request) -> StoredBoards:
        return StoredBoards(service.jobs.connection, request.scope["owner"], service.settings.boards_mb)

    @app.get(
        "/v1/boards",
        operation_id="list_boards",
        summary="List the boards",
        tags=[sections.STORED],
        responses=problems.documented(503),
    )
    def list_boards(request: Request, response: Response) -> BoardList:
        """A board that cannot be read is left out, and a `Firelet-Notes` header names it."""
        summaries, notes = boards(request).all()
        if notes:
            response.headers["firelet-notes"] = formats.notes_header(notes)
        return BoardList(boards=summaries)

    @app.get(
        "/v1/boards/{id}",
        operation_id="get_board",
        summary="Open a board",
        tags=[sections.STORED],
        response_model=Board,
        responses={304: {"description": "The board has not changed."}, **problems.documented(400, 404, 412, 422, 503)},
    )
    def get_board(
        request: Request,
        name: Name,
        revision: Annotated[int | None, Query(description=f"One of the latest {KEPT_REVISIONS} revisions.")] = None,
        settled: Settled = False,
        if_none_match: IfNoneMatch = None,
        if_match: IfMatch = None,
    ) -> Response:
        board = boards(request).get(name, revision)
        check(Expected(if_match), board["id"], board)
        if etags.names(if_none_match, board["etag"]):
            return Response(status_code=304, headers={"etag": board["etag"]})
        return _reply(board, is_settled=settled)

    @app.put(
        "/v1/boards/{id}",
        operation_id="put_board",
        summary="Save a board",
        tags=[sections.STORED],
        response_model=Board,
        responses={
            201: {"model": Board, "description": "No board had this name before."},
            **problems.documented(400, 412, 413, 422, 503),
        },
        openapi_extra={"requestBody": _BODY},
    )
    async def put_board(
        request: Request,
        name: Name,
        note: Annotated[str | None, Query(description="The note of this change, if the body has none.")] = None,
        if_match: IfMatch = None,
        if_none_match: IfNoneMatch = None,
    ) -> Response:
        """Send `If-Match`, so that another officer's change is never overwritten.

        Without it the save always succeeds, and what it replaced can still be opened by its `revision`.
        """
        async with service.body(request, MAX_FETCHED_BYTES) as body:
            size = unpacked_size(body)
            revision = await service.prepare(lambda: read_board(gunzip(body, MAX_FETCHED_BYTES), note), size)
        board = await run_in_threadpool(boards(request).put, name, revision, Expected(if_match, if_none_match))
        return _reply(board, 201 if board["revision"] == 1 else 200)

    @app.post(
        "/v1/boards/{id}/events",
        operation_id="post_board_event",
        summary="Make an event on a board",
        tags=[sections.STORED],
        response_model=Board,
        responses=problems.documented(400, 404, 409, 412, 413, 422, 503),
        openapi_extra={"requestBody": {"required": True, "content": {"application/json": {"schema": _EVENT}}}},
    )
    async def post_board_event(
        request: Request, name: Name, settled: Settled = False, if_match: IfMatch = None
    ) -> Response:
        """The event is made whole on the latest revision, or not at all.

        Give it an `id`, so that a retry is safe, and `seen`, so that it is never made over another officer's change.
        """
        async with service.body(request, MAX_BOARD_BYTES) as body:
            event = await service.capacity.light(lambda: read_event(gunzip(body, MAX_BOARD_BYTES)))
        return await run_in_threadpool(
            lambda: _reply(boards(request).apply(name, event, Expected(if_match)), is_settled=settled)
        )

    @app.delete(
        "/v1/boards/{id}",
        operation_id="delete_board",
        summary="Remove a board, with its revisions",
        tags=[sections.STORED],
        status_code=204,
        responses=problems.documented(404, 412, 422, 503),
    )
    def delete_board(request: Request, name: Name, if_match: IfMatch = None, if_none_match: IfNoneMatch = None) -> None:
        boards(request).delete(name, Expected(if_match, if_none_match))
