<?xml version="1.0" encoding="UTF-8"?>
<Mpeg7 xmlns="urn:mpeg:mpeg7:schema:2004" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="ContentEntityType">
    <MultimediaContent xsi:type="VideoType">
      <Video>
        <CreationInformation>
          <Creation>
            <Title>The Game of Life</Title>
            <Abstract><FreeTextAnnotation>Cells live and die by how many neighbours they have.</FreeTextAnnotation></Abstract>
          </Creation>
          <Classification><Genre href="urn:covey:genre"><Name>Mathematics</Name></Genre></Classification>
        </CreationInformation>
        <TextAnnotation>
          <KeywordAnnotation><Keyword>automaton</Keyword><Keyword>cells</Keyword></KeywordAnnotation>
        </TextAnnotation>
      </Video>
    </MultimediaContent>
  </Description>
</Mpeg7>
