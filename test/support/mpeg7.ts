/** A description with a prefix on every element, in the 2001 namespace. The arguments are XML. */
export const mpeg7 = (
  { title = "", creator = "", genre = "", said = "" },
  encoding = "UTF-8",
) => `<?xml version="1.0" encoding="${encoding}"?>
<m:Mpeg7 xmlns:m="urn:mpeg:mpeg7:schema:2001"><m:Description><m:MultimediaContent><m:Video>
  <m:CreationInformation>
    <m:Creation>
      <m:Title>${title}</m:Title>
      <m:Creator><m:Role><m:Name>director</m:Name></m:Role><m:Agent><m:Name>${creator}</m:Name></m:Agent></m:Creator>
    </m:Creation>
    <m:Classification><m:Genre><m:Name>${genre}</m:Name></m:Genre></m:Classification>
  </m:CreationInformation>
  <m:TemporalDecomposition><m:VideoSegment>
    <m:TextAnnotation><m:FreeTextAnnotation>${said}</m:FreeTextAnnotation></m:TextAnnotation>
    <m:MediaTime><m:MediaTimePoint>T00:00:01:5F25</m:MediaTimePoint><m:MediaDuration>PT1S</m:MediaDuration></m:MediaTime>
  </m:VideoSegment></m:TemporalDecomposition>
</m:Video></m:MultimediaContent></m:Description></m:Mpeg7>`;
