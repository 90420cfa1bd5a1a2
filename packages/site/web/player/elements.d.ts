import "preact";

declare module "preact" {
  namespace JSX {
    interface IntrinsicElements {
      /** media-chrome's elements, which take attributes. */
      [element: `media-${string}`]: Record<string, unknown>;
    }
  }
}
