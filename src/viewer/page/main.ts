document.body.append('framesift');
