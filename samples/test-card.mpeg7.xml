<?xml version="1.0" encoding="UTF-8"?>
<Mpeg7 xmlns="urn:mpeg:mpeg7:schema:2004" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Description xsi:type="ContentEntityType">
    <MultimediaContent xsi:type="VideoType">
      <Video>
        <CreationInformation>
          <Creation>
            <Title>Test card</Title>
            <Abstract><FreeTextAnnotation>A moving pattern for checking a player.</FreeTextAnnotation></Abstract>
          </Creation>
          <Classification><Genre href="urn:covey:genre"><Name>Engineering</Name></Genre></Classification>
        </CreationInformation>
        <TextAnnotation>
          <KeywordAnnotation><Keyword>pattern</Keyword><Keyword>colour</Keyword></KeywordAnnotation>
        </TextAnnotation>
      </Video>
    </MultimediaContent>
  </Description>
</Mpeg7>
