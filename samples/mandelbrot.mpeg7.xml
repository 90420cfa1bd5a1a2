<?xml version="1.0" encoding="UTF-8"?>
<Mpeg7 xmlns="urn:mpeg:mpeg7:schema:2004" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="ContentEntityType">
    <MultimediaContent xsi:type="VideoType">
      <Video>
        <CreationInformation>
          <Creation>
            <Title>Into the Mandelbrot set</Title>
            <Abstract><FreeTextAnnotation>A slow zoom on the edge of a fractal.</FreeTextAnnotation></Abstract>
          </Creation>
          <Classification><Genre href="urn:covey:genre"><Name>Mathematics</Name></Genre></Classification>
        </CreationInformation>
        <TextAnnotation>
          <KeywordAnnotation><Keyword>fractal</Keyword><Keyword>zoom</Keyword></KeywordAnnotation>
        </TextAnnotation>
      </Video>
    </MultimediaContent>
  </Description>
</Mpeg7>
