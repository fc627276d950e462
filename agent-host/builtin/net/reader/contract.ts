export interface ReadingTask {
  bytes: Uint8Array;
  /** In lower case, without its parameters. */
  mediaType: string;
  /** As the Content-Type header names it. */
  charset: string | undefined;
  url: string;
  /** `source` only decodes. `article` and `page` turn HTML into text, and `page` keeps the menus. */
  want: "source" | "article" | "page";
}

export interface Reading {
  title: string;
  text: string;
}
